import json
import threading
from datetime import UTC, datetime

import pytest
from standardwebhooks import Webhook

from chalicelib.client import (
    BadSignature,
    Client,
    Forbidden,
    Invalid,
    Replica,
    Stale,
    Unavailable,
    Unreachable,
)
from chalicelib.client.transport import Transport
from chalicelib.domain.times import DAY
from chalicelib.services.auth import tenants
from chalicelib.services.lists import change_feed
from tests.support.client import accepted_follow
from tests.support.live import eventually, serving
from tests.support.world import ANN, BO, CY, MAL, RAE

NUMBERED, HANDLE = "https://bad.example/ap/users/115", "mal@bad.example"
SECRET = "whsec_c2VjcmV0LXNlY3JldC1zZWNyZXQ="


@pytest.fixture
def replica(embedded, client_of):
    return Replica(client_of(embedded.server()), [ANN], clock=embedded.clock, interval=600)


@pytest.fixture
def requests(monkeypatch):
    """Each request's path. ``before`` holds what to do, once, ahead of a request whose path ends so."""

    class Requests(list):
        def __init__(self):
            self.before = {}

    sent, send = Requests(), Transport.send

    def recorded(self, method, path, *rest):
        sent.append(path)
        for ending in [each for each in sent.before if path.endswith(each)]:
            sent.before.pop(ending)()
        return send(self, method, path, *rest)

    monkeypatch.setattr(Transport, "send", recorded)
    return sent


def verdict(replica, subject=MAL, owner=ANN):
    return replica.check(subject, owner=owner).verdict


def delivery(event_type="list.changed", secret=SECRET):
    body, now = json.dumps({"type": event_type, "timestamp": "", "data": {}}), datetime.now(UTC)
    signature = Webhook(secret).sign("msg_1", now, body)
    stamp = str(int(now.timestamp()))
    return body.encode(), {"Webhook-Id": "msg_1", "Webhook-Timestamp": stamp, "Webhook-Signature": signature}


def test_a_check_sends_no_request_and_a_quiet_round_sends_one(embedded, replica, requests):
    embedded.actor().put("bad.example")
    replica.refresh()
    requests.clear()
    assert replica.check(MAL, owner=ANN) == ("block", ("own", embedded.actor().list_id, "bad.example"), False)
    replica.refresh()
    assert requests == ["/v1/state"]


def test_an_owner_is_loaded_by_their_first_check_under_any_spelling(embedded, replica):
    embedded.actor(BO).put(MAL)
    assert verdict(replica, owner="HTTPS://Town.Example:443/users/bo") == "block"
    assert verdict(replica, owner=None) == "allow"


def test_what_cannot_be_answered_raises(replica):
    with pytest.raises(Forbidden, match="not on this tenant's domains"):
        verdict(replica, owner=CY)
    with pytest.raises(Invalid, match="not an actor's id"):
        verdict(replica, owner="ann@town.example")
    with pytest.raises(Invalid, match="neither an account nor a domain"):
        verdict(replica, "bob")
    with pytest.raises(TypeError, match="blocked"):
        bool(replica.check(MAL))


def test_subscribers_share_one_copy_which_outlasts_the_one_who_read_it(embedded, replica):
    cy = embedded.actor(CY)
    shared = cy.new_list(MAL, "spam.example")
    shares = {uri: cy.share(shared, uri)["id"] for uri in (ANN, BO)}
    for uri in (ANN, BO):
        embedded.actor(uri).subscribe(shared)
        replica.track(uri)
    assert replica.rules == 2

    cy.delete(f"/v1/lists/{shared}/shares/{shares[ANN]}")
    cy.put(RAE, to=shared)
    replica.refresh()
    assert [verdict(replica, RAE, owner) for owner in (ANN, BO)] == ["allow", "block"]
    replica.forget(BO)
    assert replica.rules == 0


def test_a_share_revoked_in_the_middle_of_a_round(embedded, replica, requests):
    cy = embedded.actor(CY)
    shared = cy.new_list(MAL, public=True)
    embedded.actor().subscribe(shared)
    requests.before[f"{shared}/changes"] = lambda: cy.delete(f"/v1/lists/{shared}")
    assert verdict(replica) == "allow"
    assert not requests.before


def test_a_token_revoked_in_the_middle_of_a_round(embedded, replica, requests):
    embedded.actor().put(MAL)
    requests.before["/changes"] = lambda: embedded.server().post("/v1/tokens/revoke", {"actor": ANN})
    assert verdict(replica) == "block"


def test_a_snapshot_in_parts_counts_only_once_it_is_whole(embedded, replica, requests, monkeypatch):
    monkeypatch.setattr(change_feed, "_RULES_AN_ITEM", 2)
    ann, hosts = embedded.actor(), [f"host{number}.example" for number in range(7)]
    ann.put(MAL, RAE)
    replica.refresh()
    ann.remove(RAE)
    ann.put(*hosts)
    embedded.later(31 * DAY)
    replica.max_staleness, midway = float("inf"), []

    def meddle():
        midway.extend(verdict(replica, each) for each in (MAL, RAE))
        ann.remove(hosts[-1])

    send = Transport.get
    monkeypatch.setattr(
        Transport, "get", lambda *it: ("cursor=" in it[1] and not midway and meddle()) or send(*it)
    )
    replica.refresh()
    assert midway == ["block", "block"]
    assert [verdict(replica, each) for each in (MAL, RAE, hosts[0], hosts[-1])] == ["block", "allow"] * 2


def test_a_rule_expires_at_once(embedded, replica):
    embedded.actor().put(MAL, expires=embedded.time_in(60))
    assert verdict(replica) == "block"
    embedded.later(61)
    assert verdict(replica) == "allow"


def test_a_failed_round_changes_nothing(embedded, replica, requests):
    def fail():
        raise Unavailable("Storage is unavailable.", 503)

    ann, shared = embedded.actor(), embedded.admin().new_list(MAL, public=True)
    ann.put(MAL)
    replica.refresh()
    ann.subscribe(shared)
    ann.remove(MAL)
    requests.before[f"{shared}/changes"] = fail
    with pytest.raises(Unavailable):
        replica.refresh()
    assert replica.check(MAL, owner=ANN).source.kind == "own"
    replica.refresh()
    assert (replica.check(MAL, owner=ANN).source.kind, replica.last_error) == ("subscription", None)


def test_in_an_outage_blocks_hold_and_allows_run_out(embedded):
    embedded.actor().put(MAL)
    with serving(embedded, workers=False) as url:
        replica = Replica(Client(url, embedded.server().token, retries=0), [ANN], clock=embedded.clock)
        assert replica.staleness == float("inf")
        replica.refresh()
    with pytest.raises(Unreachable):
        replica.refresh()
    with pytest.raises(Unreachable):
        verdict(replica, RAE, owner=BO)
    assert verdict(replica, RAE) == "allow"

    embedded.later(301)
    assert replica.staleness > 301
    assert verdict(replica) == "block"
    with pytest.raises(Stale) as raised:
        verdict(replica, RAE)
    assert isinstance(raised.value.__cause__, Unreachable)


def test_a_domain_that_the_tenant_gave_up_holds_up_nobody_else(embedded, replica):
    jid = "xmpp:ann@chat.town.example"
    replica.track(jid)
    tenants.change_domains(embedded.ctx, "town", [], ["chat.town.example"])
    embedded.actor().put(MAL)
    replica.refresh()
    assert verdict(replica) == "block"
    with pytest.raises(Forbidden):
        verdict(replica, owner=jid)


def test_more_actors_than_one_state_request_takes(embedded, replica, requests):
    embedded.actor(BO).put(MAL)
    replica.track(BO, *(f"https://town.example/users/u{number}" for number in range(150)))
    assert verdict(replica, owner=BO) == "block"
    assert requests.count("/v1/tokens") == 1


def test_a_signed_webhook_wakes_it(embedded, replica):
    with replica:
        embedded.actor().put(MAL)
        with pytest.raises(BadSignature):
            replica.receive(SECRET, *delivery(secret="whsec_b3RoZXI="))
        with pytest.raises(BadSignature):
            replica.receive(SECRET, b"\xff", {})
        assert replica.receive(SECRET, *delivery())["type"] == "list.changed"
        eventually(lambda: verdict(replica) == "block")


def test_it_polls_and_outlives_a_failure(embedded, replica, requests):
    replica.interval = 0
    with replica:
        requests.before["/v1/state"] = lambda: 1 / 0
        eventually(lambda: not requests.before)
        embedded.actor().put(MAL)
        eventually(lambda: verdict(replica) == "block")


def test_checks_never_see_half_of_a_round(embedded, replica):
    """Mal is blocked throughout, by one rule and then by the other."""
    ann, seen, done = embedded.actor(), set(), threading.Event()
    ann.put(MAL)

    def keep_checking():
        while not done.wait(0.0001):
            seen.add(replica.check(MAL, owner=ANN)[:2])

    threads = [threading.Thread(target=keep_checking) for _ in range(3)]
    for thread in threads:
        thread.start()
    try:
        eventually(lambda: seen)
        for target in ["bad.example", MAL] * 8:
            ann.delete("/v1/lists/me/rules", all=True)
            ann.put(target)
            replica.refresh()
    finally:
        done.set()
        for thread in threads:
            thread.join()
    assert {(action, source.rule) for action, source in seen} == {("block", MAL), ("block", "bad.example")}


def test_an_erasure_leaves_nothing_in_the_replica_and_is_not_undone_by_it(embedded, replica):
    ann = embedded.actor()
    embedded.server().ingest(*accepted_follow(ANN, RAE))
    embedded.admin().put(RAE, action="mute")
    embedded.actor(BO).subscribe(ann.new_list(MAL, public=True))
    ann.put(MAL)
    cases = [(MAL, ANN), (MAL, BO), (RAE, ANN)]
    assert [verdict(replica, *case) for case in cases] == ["block", "block", "allow"]

    ann.delete("/v1/me")
    embedded.settle()
    with embedded.unchanged():
        replica.refresh()
    assert [verdict(replica, *case) for case in cases] == ["allow", "allow", "mute"]
    assert replica.rules == 1


def test_a_verdict_is_not_reused_for_one_who_meets_the_same_rule_but_stands_apart(embedded, replica):
    embedded.server().ingest(*accepted_follow(ANN, RAE))
    embedded.actor().subscribe(embedded.admin().new_list(".example", public=True))
    assert [verdict(replica, each) for each in (MAL, RAE, BO)] == ["block", "allow", "allow"]
    embedded.actor().put("town.example")
    replica.refresh()
    assert [verdict(replica, each) for each in (BO, ANN)] == ["block", "allow"]


def test_a_saved_replica_answers_without_its_deployment(embedded, client_of, tmp_path):
    embedded.server().teach(NUMBERED, HANDLE)
    embedded.actor().put(HANDLE)
    first, second = (Replica(client_of(embedded.server()), [ANN]) for _ in range(2))
    first.refresh()
    first.save(path := tmp_path / "replica")
    embedded.actor().remove(HANDLE)
    assert not second.load(tmp_path / "missing") and second.load(path)
    assert ANN in second.actors and second.check(NUMBERED, owner=ANN).blocked
    second.refresh()
    assert not second.check(NUMBERED, owner=ANN).blocked
    assert path.stat().st_mode & 0o077 == 0
