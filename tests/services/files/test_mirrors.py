import json

import pytest

from chalicelib.domain import limits
from chalicelib.domain.times import HOUR
from tests.support.files import (
    basic,
    counts,
    domains,
    finished,
    lines,
    mirror_of,
    refreshed,
    start_import,
    state,
)
from tests.support.loopback import Raw, Reply
from tests.support.receiver import Receiver
from tests.support.world import ANN, BO, CY

HTML = Reply(body="<!DOCTYPE html><html><body>Maintenance</body></html>")


def tagged(body, etag):
    def respond(request):
        return (
            Reply(304) if request.headers.get("if-none-match") == etag else Reply(200, body, {"ETag": etag})
        )

    return respond


def test_it_is_fetched_on_creation_and_a_retraction_reaches_subscribers(world, source):
    ann, source.respond = world.actor(), Reply(body="a.example\nb.example\nc.example\n???")
    made = ann.post("/v1/lists", {"name": "Theirs", "source": {"url": source.url}}, expect=201).json
    assert made["source"]["state"] == "pending"
    world.settle()
    shown = ann.describe(made["id"])["source"]
    assert (shown["state"], shown["skipped"], shown["lastAttempt"]) == ("ok", 1, shown["lastSuccess"])
    assert ann.get(f"/v1/jobs/{shown['job']}").json["skipped"][0]["line"] == 4
    ann.subscribe(made["id"])
    ann.put("b.example")
    source.respond = Reply(body="c.example")
    assert counts(refreshed(ann, made["id"])) == (0, 2, 1)
    assert ann.verdicts("x@a.example", "x@b.example", "x@c.example") == ["allow", "block", "block"]


def test_an_own_allow_outlasts_a_refresh(embedded, source):
    ann = embedded.actor()
    list_id = mirror_of(ann, source, "a.example\nb.example")
    ann.subscribe(list_id)
    ann.put("a.example", action="allow")
    refreshed(ann, list_id)
    assert ann.verdicts("x@a.example", "x@b.example") == ["allow", "block"]


def test_a_hundred_then_five_then_html_then_a_hundred(embedded, source):
    ann, hundred = embedded.actor(), domains(100)
    list_id = mirror_of(ann, source, lines(hundred))
    ann.subscribe(list_id)
    with Receiver(embedded.server(), events=["mirror.held", "mirror.failing"]) as hook:
        five, whole = Reply(body=lines(hundred[:5])), Reply(body=lines(hundred))
        replies = [(five, "held"), (five, "held"), (HTML, "failing"), (HTML, "failing"), (whole, "ok")]
        for source.respond, expected in replies:
            refreshed(ann, list_id)
            assert state(ann, list_id) == expected
            assert set(ann.verdicts(*(f"x@{each}" for each in hundred))) == {"block"}
        (held, about_held), (failing, about_failing) = hook.news()
    assert (held, about_held) == ("mirror.held", {"list": list_id, "owner": ANN, "held": 95})
    assert failing == "mirror.failing" and "HTML" in about_failing["error"]
    assert ann.describe(list_id)["source"].keys().isdisjoint({"held", "error"})


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (Reply(500, "b.example"), "500"),
        (Reply(404), "404"),
        (Reply(401), "credentials"),
        (Reply(204), "204"),
        (Reply(206, "b.example"), "part"),
        (Reply(body=""), "empty"),
        (Reply(body="[]"), "empty"),
        (Reply(body="#domain,#severity\n"), "empty"),
        (Reply(body='{"error": "Try later"}'), "not a blocklist"),
        (Reply(body='[{"domain": "b.exa'), "not valid JSON"),
        (Reply(body="b" * (limits.IMPORT_BYTES + 1)), "could not be fetched"),
        (Reply(302, headers={"Location": "/again"}), "redirected"),
        (Raw([b"HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\nb.example\n"]), "could not be fetched"),
        (Raw(), "could not be fetched"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_fetch_keeps_the_last_good_copy_even_if_approved(embedded, source, reply, cause):
    ann = embedded.actor()
    list_id = mirror_of(ann, source, "a.example")
    embedded.later(10)
    source.respond = reply
    job, shown = refreshed(ann, list_id, approve=True), ann.describe(list_id)["source"]
    assert (job["state"], shown["state"], ann.targets(list_id)) == ("failed", "failing", ["a.example"])
    assert cause in shown["error"] and shown["lastSuccess"] < shown["lastAttempt"]


def test_it_is_fetched_hourly_and_conditionally(embedded, source):
    ann, date = embedded.actor(), "Wed, 01 Jan 2025 00:00:00 GMT"
    list_id = mirror_of(ann, source, Reply(200, "a.example", {"ETag": '"1"', "Last-Modified": date}))
    before = ann.describe(list_id)
    source.queue(Reply(304), Reply(503), Reply(304), Reply(body="b.example"), Reply(body="b.example"))
    for hour, expected in enumerate(["ok", "failing", "ok"], 1):
        embedded.wait(HOUR + 1)
        sent, now = source.requests[hour].headers, ann.describe(list_id)
        assert (sent["if-none-match"], sent["if-modified-since"]) == ('"1"', date)
        assert (now["source"]["state"], now["version"]) == (expected, before["version"])
    assert now["source"]["lastSuccess"] > before["source"]["lastSuccess"]
    refreshed(ann, list_id), refreshed(ann, list_id)
    assert ann.targets(list_id) == ["b.example"] and "if-none-match" not in source.requests[5].headers


def test_a_304_with_no_copy_is_a_failure(embedded, source):
    assert state(embedded.actor(), mirror_of(embedded.actor(), source, Reply(304))) == "failing"


@pytest.mark.parametrize(("size", "lost", "held"), [(11, 10, 0), (55, 11, 0), (54, 11, 11)])
def test_removals_are_held_past_ten_and_a_fifth(embedded, source, size, lost, held):
    ann = embedded.actor()
    list_id = mirror_of(ann, source, lines(domains(size)))
    source.respond = Reply(body=lines([*domains(size)[lost:], "new.example"]))
    job = refreshed(ann, list_id)
    assert (job["added"], job["removed"], job["held"]) == (1, lost - held, held)
    assert job["progress"]["done"] == job["progress"]["total"]


@pytest.mark.parametrize(
    "weaker",
    [
        {"action": "mute"},
        {"action": "allow"},
        {"subdomains": False},
        {"private": True},
        {"expires": "2100-01-01T00:00:00Z"},
    ],
    ids=str,
)
def test_weakening_is_held_like_removal(embedded, source, weaker):
    ann = embedded.actor()
    list_id = mirror_of(ann, source, lines(domains(12)))
    before = ann.rules(list_id)
    source.respond = Reply.json({"rules": [{"target": each, **weaker} for each in domains(12)]})
    assert (refreshed(ann, list_id)["held"], ann.rules(list_id)) == (12, before)
    held = ann.listing(f"/v1/lists/{list_id}/held", limit=5)
    assert len(held) == 12 and {it["becomes"] for it in held} == {weaker.get("action", "block")}
    refreshed(ann, list_id, approve=True)
    assert all(weaker.items() <= rule.items() for rule in ann.rules(list_id))


def test_a_hold_outlasts_a_304_and_is_released_though_the_source_is_unchanged(embedded, source):
    ann = embedded.actor()
    list_id = mirror_of(ann, source, tagged(lines(domains(20)), '"20"'))
    source.respond = tagged(lines(domains(2)), '"2"')
    refreshed(ann, list_id)
    source.queue(Reply(304))
    for _ in range(2):
        refreshed(ann, list_id)
        assert (state(ann, list_id), ann.describe(list_id)["total"]) == ("held", 20)
    assert counts(refreshed(ann, list_id, approve=True)) == (0, 18, 2)
    assert (state(ann, list_id), ann.listing(f"/v1/lists/{list_id}/held")) == ("ok", [])


def test_additions_do_not_dilute_a_hold_nor_does_setting_the_source_again(embedded, source):
    ann = embedded.actor()
    list_id = mirror_of(ann, source, lines(domains(12)))
    source.respond = Reply(body=lines(domains(100, "other")))
    assert [refreshed(ann, list_id)["held"] for _ in range(2)] == [12, 12]
    ann.patch(f"/v1/lists/{list_id}", {"source": {"url": source.url}})
    embedded.settle()
    assert (state(ann, list_id), ann.describe(list_id)["total"]) == ("held", 112)


def test_a_small_removal_applies_once_the_held_rules_are_restored(embedded, source):
    ann = embedded.actor()
    list_id = mirror_of(ann, source, lines(domains(20)))
    source.queue(Reply(body=lines(domains(2))), Reply(body=lines(domains(20)[1:])))
    assert [refreshed(ann, list_id)["removed"] for _ in range(2)] == [0, 1]


def test_an_approval_covers_only_what_was_held(embedded, source):
    ann = embedded.actor()
    list_id = mirror_of(ann, source, lines(domains(40)))
    source.queue(Reply(body=lines(domains(25))), Reply(body=lines(domains(1))))
    assert refreshed(ann, list_id)["held"] == 15
    job = refreshed(ann, list_id, approve=True)
    assert (job["removed"], job["held"], state(ann, list_id)) == (15, 24, "held")


@pytest.mark.parametrize(
    ("given", "header"),
    [
        ({"username": "ann", "password": "sé:cret"}, basic("ann", "sé:cret")["Authorization"]),
        ({"token": "opensesame"}, "Bearer opensesame"),
    ],
)
def test_credentials_are_sent_sealed_and_dropped_with_their_url(embedded, source, given, header):
    ann = embedded.actor()
    list_id = mirror_of(ann, source, "a.example", **given)
    assert source.requests[0].headers["authorization"] == header
    kept = json.dumps([embedded.rows(), ann.describe(list_id)])
    assert header.split()[1] not in kept and ":cret" not in kept
    assert ann.describe(list_id)["source"]["auth"] == header.split()[0].lower()
    ann.patch(f"/v1/lists/{list_id}", {"source": {"url": f"{source.url}/moved"}})
    embedded.settle()
    assert (source.requests[1].path, source.requests[1].headers.get("authorization")) == ("/moved", None)


@pytest.mark.parametrize(
    "given",
    [
        "https://lists.example",
        {},
        {"url": "ftp://lists.example"},
        {"url": "https://ann:secret@lists.example"},
        {"url": "https://lists.example", "token": "a\nb"},
        {"url": "https://lists.example", "token": "a", "username": "b"},
        {"url": "https://lists.example", "username": "a:b"},
        {"url": "https://lists.example", "passwort": "a"},
    ],
    ids=str,
)
def test_a_bad_source_is_refused(embedded, given):
    ann = embedded.actor()
    with embedded.unchanged():
        assert ann.post("/v1/lists", {"name": "A", "source": given}, expect=400).detail.startswith("source: ")


def test_a_private_address_needs_the_operators_leave(embedded, source):
    embedded.configure(allow_outbound=())
    body = {"name": "A", "source": {"url": source.url}}
    assert "ALLOW_OUTBOUND" in embedded.actor().post("/v1/lists", body, expect=400).detail


def test_only_a_named_list_mirrors_and_only_a_mirror_refreshes(embedded, source):
    ann = embedded.actor()
    assert "named" in ann.patch("/v1/lists/me", {"source": {"url": source.url}}, expect=400).detail
    ann.post(f"/v1/lists/{ann.new_list()}/refresh", expect=409)


def test_a_reader_sees_the_rules_but_not_the_source(embedded, source):
    ann, cy = embedded.actor(), embedded.actor(CY)
    list_id = mirror_of(ann, source, "a.example", action="mute")
    ann.share(list_id, CY)
    assert [rule["action"] for rule in cy.rules(list_id)] == ["mute"] and "source" not in cy.describe(list_id)
    cy.post(f"/v1/lists/{list_id}/refresh", expect=403)
    cy.get(f"/v1/lists/{list_id}/held", expect=403)


def test_a_mirror_takes_no_edits_until_it_stops_mirroring(embedded, source):
    bo = embedded.actor(BO)
    list_id = mirror_of(bo, source, "a.example")
    start_import(bo, "b.example", list_id, expect=409)
    assert "source" in bo.patch(f"/v1/lists/{list_id}", {"name": "Renamed"}).json
    waiting = bo.post(f"/v1/lists/{list_id}/refresh")
    assert "source" not in bo.patch(f"/v1/lists/{list_id}", {"source": None}).json
    bo.put("b.example", to=list_id)
    embedded.later(HOUR + 1)
    assert finished(bo, waiting)["state"] == "failed"
    assert (bo.targets(list_id), len(source.requests), embedded.queued()) == (
        ["b.example", "a.example"],
        1,
        [],
    )


def test_an_import_that_was_waiting_fails_when_its_list_becomes_a_mirror(embedded, source):
    ann, source.respond = embedded.actor(), Reply(body="a.example")
    list_id = ann.new_list()
    started = start_import(ann, "b.example", list_id)
    ann.patch(f"/v1/lists/{list_id}", {"source": {"url": source.url}})
    assert (finished(ann, started)["state"], ann.targets(list_id)) == ("failed", ["a.example"])


def test_a_deleted_mirror_is_fetched_no_more(embedded, source):
    embedded.actor().delete(f"/v1/lists/{mirror_of(embedded.actor(), source, 'a.example')}")
    embedded.wait(HOUR + 1)
    assert (len(source.requests), embedded.queued()) == (1, [])


def test_a_failing_mirror_logs_an_error_without_its_url(embedded, source, caplog):
    list_id = mirror_of(embedded.actor(), source, Reply(500))
    [error] = [record for record in caplog.records if record.levelname == "ERROR"]
    assert (error.msg, error.fields["list"]) == ("mirror.failed", list_id)
    assert source.url not in str(error.fields)
