"""Outages and restarts: a blocked sender never gets through for want of data."""

import pytest

from tests.support.live import eventually
from tests.support.world import CY

TRY_LATER = "wait internal-server-error"


def test_the_last_known_answers_stay_in_force(net, ann, mal, rae):
    ann.block(mal.jid)
    with net.api.stopped():
        eventually(lambda: "The last known blocks stay in force" in net.prosody.log.read_text())
        assert (mal.reaches(ann), rae.reaches(ann)) == (False, True)
        assert ann.blocklist() == [mal.jid]
        net.over_http(ann).put(rae.jid)
    assert eventually(lambda: not rae.reaches(ann))


@pytest.mark.parametrize("status", [None, "503 Service Unavailable", "400 Bad Request", "200 OK"])
def test_a_write_during_an_outage_is_an_error_and_changes_nothing(net, ann, mal, rae, status):
    ann.block(mal.jid)
    ann.blocklist()
    with net.api.answering(status) if status else net.api.stopped():
        commands = [("block", rae.jid), ("block", mal.jid), ("unblock", mal.jid), ("unblock",)]
        assert [ann.command(*each) for each in commands] == [TRY_LATER] * 4
        assert ann.pushes() == []
        assert (mal.reaches(ann), rae.reaches(ann)) == (False, True)
    assert net.over_http(ann).targets() == [mal.jid]


def test_a_write_that_gets_no_answer_fails_in_time_and_is_noticed_if_it_applies(new_net):
    net = new_net(timeout=1)
    ann = net.user("ann")
    eventually(lambda: ann.command("block", "first.example") == "ok")
    ann.blocklist()
    with net.api.stalled():
        assert ann.command("block", "bad.example") == TRY_LATER
    assert eventually(ann.pushes) == [("block", ["bad.example"])]


def test_a_failed_read_is_not_taken_for_an_empty_list(net, ann, mal):
    http = net.over_http(ann)
    http.subscribe(net.world.actor(CY).new_list(mal.jid, public=True))
    ann.block("far.example")
    net.settle()
    with net.api.answering("503 Service Unavailable", to="GET"), net.api.watched() as requests:
        http.put("new.example")
        start = net.api.polls()
        eventually(lambda: net.api.polls() > start + 2)
        assert (mal.reaches(ann), ann.blocklist()) == (False, ["far.example"])
    assert "GET /v1/lists/me/changes" in requests


def test_every_kind_of_block_survives_a_crash_during_an_outage(net, ann):
    names = ("early", "late", "inherited", "instance", "unblocked", "stranger")
    early, late, inherited, instance, unblocked, _ = jids = [net.account(it, "bad.example") for it in names]
    http = net.over_http(ann)
    http.put(early, unblocked, *(f"spammer{number}@bad.example" for number in range(150)))
    http.subscribe(net.world.actor(CY).new_list(inherited, public=True))
    net.world.admin().put(instance)
    net.settle()
    ann.unblock(unblocked)
    ann.block(late)

    with net.api.stopped():
        net.restart()
        back = net.connect(ann.jid)
        assert [net.connect(jid).reaches(back) for jid in jids] == [False] * 4 + [True] * 2
        assert len(back.blocklist()) == 152


def test_the_first_stanza_for_an_offline_user_waits_for_their_list(net, mal, rae):
    jid = net.account("ann")
    net.over_http(jid).put(mal.jid)
    with net.api.stalled():
        mal.say(jid, "From Mal")
        rae.say(jid, "One")
        rae.say(jid, "Two")
        assert mal.errors() == []

    assert eventually(mal.errors) == ["cancel service-unavailable"]
    assert net.connect(jid).texts() == ["One", "Two"]


def test_a_block_made_while_prosody_was_down_applies_to_the_first_stanza(net, ann, mal):
    with net.api.stalled():
        with net.prosody_killed():
            net.over_http(ann).put(mal.jid)
        mal = net.connect(mal.jid)
        mal.say(ann.jid)
    assert eventually(mal.errors) == ["cancel service-unavailable"]
    assert net.connect(ann.jid).texts() == []


def test_users_who_never_signed_in_are_ready_for_an_outage(net):
    with net.prosody_killed():
        jid = net.account("ann")
    net.settle()
    with net.api.stopped():
        assert net.user("rae", "far.example").reaches(net.connect(jid))


def test_with_nothing_known_of_a_user_stanzas_are_refused_for_now(net, mal, rae):
    jid = net.account("ann")
    net.over_http(jid).put(mal.jid)
    with net.api.stopped():
        ann = net.connect(jid)
        assert (mal.reaches(ann), ann.reaches(mal)) == (False, False)
        rae.say(jid)
        assert rae.errors() == [TRY_LATER]
        assert ann.blocklist() == TRY_LATER
    eventually(lambda: rae.reaches(ann))
    assert not mal.reaches(ann)


def test_a_damaged_copy_is_not_taken_for_an_empty_list(net, ann, mal):
    ann.block(mal.jid)
    with net.api.stopped():
        with net.prosody_killed():
            net.prosody.file(ann.jid, "blockroll_journal").write_text("return {")
        ann, mal = net.connect(ann.jid), net.connect(mal.jid)
        assert not mal.reaches(ann)
    assert eventually(lambda: ann.blocklist() == [mal.jid])


def test_the_log_holds_no_token_and_no_blocked_jid(net, ann, mal):
    ann.block(mal.jid)
    with net.api.stopped():
        ann.command("unblock", mal.jid)
    lines = [line for line in net.prosody.log.read_text().splitlines() if ":blockroll" in line]
    assert any("A blocking command failed" in line for line in lines)
    assert not any(secret in line for line in lines for secret in ("bad.example", net.world.server().token))
