import pytest

from tests.support.client import accepted_follow
from tests.support.world import ANN, MAL, RAE


def test_blocking_listing_and_unblocking(embedded, ann):
    said = ann("block", "https://Bad.Example/@Mal", "spam.example", "--comment", "Spam", "--expires", "7d")
    assert said.startswith("Blocked mal@bad.example on your list, until 20")
    ann("mute", RAE, "--note", "Loud")
    assert ann.json("list") == embedded.actor().rules()
    assert ann("list", "loud") == f"{RAE}\tmute\t\tprivate\t\tLoud\n"
    assert [it["target"] for it in ann.json("list", "--of", "domains")] == ["spam.example"]
    assert "There are more" in ann.run("list", "--limit", 1).stderr

    assert "Removed the block of mal@bad.example" in ann("unblock", MAL, RAE)
    assert "has no block or mute" in ann("unblock", MAL)
    assert embedded.actor().targets() == ["spam.example"]


def test_a_dry_run_changes_nothing(embedded, ann):
    embedded.actor().put(MAL)
    assert "Would block xn--bcher-kva.example" in ann("block", "bücher.example", "--dry-run")
    assert "Would remove the block" in ann("unblock", MAL, "-n")
    assert "Would remove 1 rule from" in ann("clear", "-n")
    assert embedded.actor().targets() == [MAL]


def test_one_bad_target_changes_nothing(embedded, ann):
    assert "'bob' is neither" in ann.refusal("block", MAL, "bob")
    assert "is not a time" in ann.refusal("block", MAL, "--expires", "soon", exits=2)
    assert "expired already" in ann.refusal("block", MAL, "--expires", "2001-01-01")
    assert embedded.actor().targets() == []


def test_nothing_is_weakened_by_a_slip(embedded, ann):
    ann("block", "bad.example", RAE)
    ann("allow", MAL)
    assert "would weaken" in ann.refusal("mute", "rae@far.example")
    ann("unblock", MAL)
    assert embedded.actor().verdicts(MAL, RAE) == ["allow", "block"]
    assert "still blocked" in ann.run("unblock", MAL, "--allows").stderr


def test_an_allow_that_cannot_work_says_so(ann, admin):
    assert "on the instance list of town" in admin("block", "bad.example")
    assert "still blocked" in ann.run("allow", MAL).stderr
    assert "by your instance" in ann("why", MAL)


def test_severing(embedded, ann):
    embedded.server().ingest(*accepted_follow(MAL, ANN))
    assert "for accounts" in ann.refusal("block", "bad.example", "--sever", exits=2)
    ann("block", "mal@bad.example", "--sever", "--comment", "Enough", "--expires", "2999-01-01T00:00Z")
    (rule,) = embedded.actor().rules()
    assert (rule["sever"], rule["comment"], rule["expires"]) == (True, "Enough", "2999-01-01T00:00:00Z")
    assert embedded.actor().follows() == []


@pytest.mark.parametrize("answer", ["n\n", ""])
def test_clearing_asks_first(embedded, ann, answer):
    embedded.actor().put(MAL, {"target": RAE, "action": "mute"})
    assert "Nothing was changed" in ann.refusal("clear", input=answer)
    assert "Removed 1 mute" in ann("clear", "--action", "mute", input="y\n")
    assert embedded.actor().targets() == [MAL]
    assert ann.json("clear", "--yes")["removed"] == 1
    assert embedded.actor().targets() == []


def test_why(embedded, ann, terminal_of):
    spam = embedded.admin().new_list({"target": "bad.example", "comment": "Raids"}, name="Spam", public=True)
    embedded.actor().subscribe(spam)
    assert ann("why", MAL, RAE).splitlines() == [
        f'{MAL} is blocked by the rule for bad.example on the list "Spam", through a subscription.',
        "  Comment: Raids",
        f"  To make an exception: blockroll allow {MAL}",
        f"{RAE} is allowed: no rule is in force against them.",
    ]
    assert ann.json("why", MAL, RAE) == embedded.actor().check(MAL, RAE)
    assert 'the list "Spam"' in ann("list", "--in-force")
    assert "neither an account" in ann.refusal("why", "bob")

    embedded.actor().put("rae@far.example")
    assert "is blocked" in ann("why", "https://far.example/@rae/110")
    assert "is blocked" in terminal_of(embedded.server())("why", RAE, "--owner", ANN)


@pytest.mark.parametrize("action", ["block", "mute", "allow"])
@pytest.mark.parametrize("privacy", ["--private", "--no-private"])
def test_a_rule_that_is_given_again_keeps_every_field(embedded, ann, action, privacy):
    ann(action, "bad.example", privacy, "--note", "N", "--comment", "C", "--expires", "7d", "--no-subdomains")
    before = embedded.actor().rules()
    assert "keeps its end" in ann.run(action, "Bad.Example").stderr
    assert embedded.actor().rules() == before

    ann(action, "bad.example", "--note", "", "--expires", "never", "--subdomains")
    (rule,) = embedded.actor().rules()
    assert (rule.keys() & {"note", "expires"}, rule["comment"], rule["subdomains"]) == (set(), "C", True)
