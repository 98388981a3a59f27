from chalicelib.domain.times import HOUR
from tests.support.world import MAL, RAE

NOTE = "https://bad.example/notes/9x"
NUMERIC = "https://bad.example/ap/users/115"


def test_another_name_or_action_publishes_nothing_and_inherits_no_end(embedded, ann):
    embedded.server().teach(NUMERIC, "mal@bad.example")
    ann("mute", NUMERIC, "--note", "N", "--expires", "1h")
    assert "(mal@bad.example)" in ann("block", "mal@bad.example", "--sever")
    ann("block", NUMERIC, "--announce")
    (rule,) = embedded.actor().rules()
    expected = {"action": "block", "private": True, "note": "N", "sever": True, "announce": True}
    assert expected.items() <= rule.items() and "expires" not in rule


def test_two_hundred_handles_on_standard_input(embedded, ann):
    paste = "Block these\n" + "".join(f"{n}. Troll (@t{n}@bad.example)\n" for n in range(200)) + NOTE
    result = ann.run("block", "-", input=paste)
    assert sorted(embedded.actor().targets()) == sorted(f"t{n}@bad.example" for n in range(200))
    assert all(words in result.stderr for words in ("Block these", f"Passed over {NOTE}", "Not enforced"))
    ann("unblock", "-", input=paste)
    assert embedded.actor().targets() == []
    assert "no handle" in ann.refusal("block", "-", input="nobody here")


def test_a_link_that_names_no_account_is_asked_about_and_can_be_mended(embedded, ann):
    assert "Give their handle" in ann.refusal("block", RAE, NOTE)
    assert "is not a handle" in ann.refusal("block", NOTE, input="bad.example\n")
    assert embedded.actor().targets() == []
    assert "Blocked kit@bad.example" in ann("block", NOTE, input="@kit@bad.example\n")

    assert "Saved the unconfirmed block" in ann("block", NOTE, "--as-id", "--private", "--note", "N")
    assert "blockroll mend" in ann.run("list").stderr
    ann("mend", NOTE, "mal@bad.example")
    mended, _ = embedded.actor().rules()
    assert {"target": "mal@bad.example", "private": True, "note": "N"}.items() <= mended.items()


def test_mending_a_post_link_never_weakens_the_handles_block(embedded, ann):
    post = f"{MAL}/statuses/1"
    embedded.actor().put(
        MAL, {"target": f"actor:{post}", "action": "mute", "expires": embedded.time_in(HOUR)}
    )
    ann("mend", post, "mal@bad.example")
    (rule,) = embedded.actor().rules()
    assert (rule["action"], "expires" in rule) == ("block", False)


def test_an_id_that_the_server_has_named_is_not_asked_about(embedded, ann):
    account = "https://bad.example/profile/mal"
    embedded.server().teach(account, "mal@bad.example")
    assert f"Blocked {account} (mal@bad.example)" in ann("block", account)
