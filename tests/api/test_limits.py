"""Every published limit of the core. The largest are lowered for the test."""

import pytest

from chalicelib.domain import limits
from tests.support.client import activity
from tests.support.files import domains
from tests.support.world import ANN, BO, CY, DEE, MAL, RAE


def test_a_body_may_have_1_mib_and_32_levels(world):
    ann, nested = world.actor(), "deep"
    ann.post("/v1/check", b'{"subjects": ["a.example"]}'.ljust(2**20))
    for _ in range(31):
        nested = [nested]
    ann.send("Block", MAL, extra=nested)
    assert "32" in ann.send("Block", MAL, extra=[nested], expect=400)["detail"]


def test_an_activity_may_have_64_kib(world):
    follow = activity("Follow", ANN, BO, content="é" * 32_000)
    assert world.server().ingest(follow, activity("Accept", BO, follow)) == "applied"
    assert "64 KiB" in world.actor().send("Block", MAL, content="é" * 33_000, expect=413)["detail"]


def test_a_uri_may_have_2048_bytes(world):
    longest = MAL.ljust(2048, "l")
    world.actor().put(longest)
    assert world.actor().verdict(longest) == "block"
    assert "2,048" in world.actor().put(longest + "l", expect=400)["detail"]
    assert (
        "2,048"
        in world.server().post("/v1/ingest", activity("Block", ANN, RAE, longest + "l"), expect=400).detail
    )


@pytest.mark.parametrize("field", ["comment", "note"])
def test_a_comment_or_a_note_may_have_5000_characters(world, field):
    world.actor().put(MAL, **{field: "😈" * 5000})
    assert "5,000" in world.actor().put(MAL, **{field: "x" * 5001}, expect=400)["detail"]


def test_a_request_may_name_1000_rules(world):
    assert "1,000" in world.actor().put(*domains(1001), expect=400)["detail"]
    assert "1,000" in world.actor().remove(*domains(1001), expect=400).detail


def test_a_full_list_takes_no_new_rule_and_a_batch_past_it_changes_nothing(world, monkeypatch):
    monkeypatch.setattr(limits, "RULES_PER_LIST", 3)
    ann = world.actor()
    ann.put(MAL, RAE)
    with world.unchanged():
        assert "at most 3 rules" in ann.put(*domains(2), expect=400)["detail"]
    ann.put(MAL, RAE, BO, comment="Replacing needs no room")
    ann.send("Block", CY, expect=400)


def test_an_owner_may_have_50_lists_and_50_subscriptions(embedded):
    ann, cy = embedded.actor(), embedded.actor(CY)
    lists = [cy.new_list(public=True) for _ in range(50)]
    assert "50" in cy.post("/v1/lists", {"name": "One more"}, expect=400).detail
    for list_id in lists:
        ann.subscribe(list_id)
    cy.delete(f"/v1/lists/{lists[0]}")
    assert "50" in ann.subscribe(cy.new_list(public=True), expect=400)["detail"]


def test_pending_requests_are_limited_alike_for_the_blocked(world, monkeypatch):
    monkeypatch.setattr(limits, "PENDING_PER_ACTOR", 1)
    ann = world.actor()
    ann.put(BO)
    assert world.server().ingest(activity("Follow", RAE, ANN), activity("Follow", RAE, ANN)) == "applied"
    refusal = world.server().post("/v1/ingest", activity("Follow", MAL, ANN), expect=400).json
    assert "at most 1 pending" in refusal["detail"]
    assert world.actor(BO).send("Follow", ANN, expect=400) == refusal


def test_shares_are_limited(world, monkeypatch):
    monkeypatch.setattr(limits, "SHARES_PER_LIST", 1)
    world.tenant("city")
    world.actor().share("me", CY)
    assert "at most 1 shares" in world.actor().share("me", DEE, expect=400)["detail"]


def test_a_check_takes_100_subjects_and_10000_lookups(embedded):
    ann = embedded.actor()
    assert len(ann.check(*domains(100))) == 100
    assert "100" in ann.post("/v1/check", {"subjects": domains(101)}, expect=400).detail
    deep = ["a." * 60 + domain for domain in domains(100)]
    assert "10,000" in ann.post("/v1/check", {"subjects": deep}, expect=400).detail
    assert len(ann.check(*deep[:50])) == 50


def test_state_takes_100_actors(embedded):
    actors = [f"{ANN}{number}" for number in range(101)]
    assert len(embedded.server().post("/v1/state", {"actors": actors[:100]}).json["states"]) == 100
    assert "100" in embedded.server().post("/v1/state", {"actors": actors}, expect=400).detail
