"""XEP-0191's commands, and what they do in Blockroll."""

import pytest

from tests.infra.prosody.resource import BLOCKING, error_of, items


def test_the_server_announces_the_feature(ann):
    assert BLOCKING in ann.features()


def test_a_new_user_has_an_empty_blocklist(ann):
    assert ann.blocklist() == []


def test_each_form_of_jid_is_blocked_and_listed(net, ann):
    jids = ["bad.example", "bad.example/bot", "eve@far.example", "mal@far.example/Phone"]
    ann.block(*jids)

    assert ann.blocklist() == jids
    rules = {rule["target"]: rule for rule in net.over_http(ann).rules()}
    assert sorted(rules) == [jids[0], jids[2], f"xmpp:{jids[1]}", f"xmpp:{jids[3]}"]
    assert rules["bad.example"]["subdomains"] is False
    assert "xmpp:eve@far.example" in net.over_http(ann).collection("blocked")


def test_unblocking_removes_only_those_named(net, ann):
    ann.block("bad.example", "eve@far.example", "mal@far.example/Phone")
    ann.unblock("bad.example", "mal@far.example/Phone", "never@far.example")

    assert ann.blocklist() == net.over_http(ann).targets() == ["eve@far.example"]


def test_unblocking_all_delivers_again_and_spares_mutes_and_allows(net, ann, mal):
    http = net.over_http(ann)
    http.put({"target": "loud@far.example", "action": "mute"}, {"target": "far.example", "action": "allow"})
    ann.block(mal.jid, "bad.example")

    assert ann.command("unblock") == "ok"

    assert ann.blocklist() == []
    assert sorted(http.targets()) == ["far.example", "loud@far.example"]
    assert mal.reaches(ann)


def test_unblocking_a_jid_spares_its_mute(net, ann):
    net.over_http(ann).put("loud@far.example", action="mute")
    ann.unblock("loud@far.example")
    assert net.over_http(ann).targets() == ["loud@far.example"]


def test_an_unblock_that_holds_no_item_but_something_else_clears_nothing(ann):
    ann.block("bad.example")
    answer = ann.ask("set", f"<unblock xmlns='{BLOCKING}'><itme jid='far.example'/></unblock>")
    assert (error_of(answer), ann.blocklist()) == ("modify bad-request", ["bad.example"])


def test_an_empty_block_is_a_bad_request(ann):
    assert ann.command("block") == "modify bad-request"


@pytest.mark.parametrize(
    ("jid", "error"),
    [("@bad.example", "jid-malformed"), ("", "jid-malformed"), ("mal@bad..example", "not-acceptable")],
)
def test_one_unusable_jid_fails_the_whole_command(net, ann, jid, error):
    assert ann.command("block", "eve@far.example", jid) == f"modify {error}"
    assert ann.blocklist() == net.over_http(ann).targets() == []


def test_an_item_needs_a_jid(ann):
    answer = ann.ask("set", f"<unblock xmlns='{BLOCKING}'><item/></unblock>")
    assert error_of(answer) == "modify jid-malformed"


def test_blocking_oneself_is_refused_with_the_reason(ann):
    answer = ann.ask("set", f"<block xmlns='{BLOCKING}'>{items([ann.jid])}</block>")
    assert "cannot block or mute yourself" in answer["error"]["text"]


def test_nobody_reads_or_changes_the_list_of_another(net, ann):
    bo = net.user("bo")
    ann.block("bad.example")
    answers = [
        bo.ask("get", f"<blocklist xmlns='{BLOCKING}'/>", ann.jid),
        bo.ask("set", f"<unblock xmlns='{BLOCKING}'/>", ann.jid),
    ]
    assert list(map(error_of, answers)) == ["cancel service-unavailable"] * 2
    assert (ann.blocklist(), bo.blocklist()) == (["bad.example"], [])


def test_pushes_go_once_to_the_resources_that_asked_for_the_list(net, ann):
    asked, never_asked = net.connect(ann.jid, "desk"), net.connect(ann.jid, "phone")
    ann.blocklist()
    asked.blocklist()

    ann.block("eve@far.example", "bad.example")
    ann.unblock("bad.example")
    ann.command("unblock")
    net.settle()

    expected = [("block", ["bad.example", "eve@far.example"]), ("unblock", ["bad.example"]), ("unblock", [])]
    assert ann.pushes() == asked.pushes() == expected
    assert never_asked.pushes() == []


def test_blocking_again_keeps_what_the_rule_says(net, ann):
    http = net.over_http(ann)
    before = http.put("bad.example", comment="Spam", note="Since May", private=True)
    net.settle()
    ann.block("bad.example")
    assert http.rules() == before


def test_blocking_again_makes_a_passing_block_last(net, ann):
    http = net.over_http(ann)
    http.put("bad.example", private=True, expires=net.world.time_in(3600))
    net.settle()
    ann.block("bad.example")
    assert [(it.get("expires"), it["private"], it["subdomains"]) for it in http.rules()] == [
        (None, True, True)
    ]


def test_blocking_what_was_just_removed_over_http_blocks_it(net, ann):
    ann.block("bad.example")
    with net.api.answering("503 Service Unavailable", to="POST /v1/state"):
        net.over_http(ann).remove("bad.example")
        ann.block("bad.example")
    assert net.over_http(ann).targets() == ["bad.example"]


def test_a_command_can_hold_more_jids_than_one_request(net, ann):
    jids = sorted(f"spammer{number}@bad.example" for number in range(1010))
    assert ann.command("block", *jids) == "ok"
    assert (ann.blocklist(), net.over_http(ann).describe()["total"]) == (jids, 1010)

    assert ann.command("unblock", *jids[1:]) == "ok"
    assert ann.blocklist() == net.over_http(ann).targets() == jids[:1]


def test_an_actor_token_that_stops_working_is_replaced(net, ann):
    ann.block("bad.example")
    net.world.server().post("/v1/tokens/revoke", {"actor": f"xmpp:{ann.jid}"})
    ann.block("far.example")
    assert ann.blocklist() == ["bad.example", "far.example"]
