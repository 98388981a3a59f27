"""Inheriting other people's lists."""

import pytest

from tests.support.client import accepted_follow, activity
from tests.support.world import ANN, BO, CY, DEE, MAL, RAE

A, B, C = "a.example", "b.example", "c.example"


def states(actor):
    return [each["state"] for each in actor.listing("/v1/lists/me/subscriptions")]


def in_force(client, **query):
    entries = client.listing("/v1/in-force", **query)
    return [(it["target"], it["action"], it.get("source", {}).get("kind")) for it in entries]


def test_a_retraction_spares_the_subscribers_own_rule(world):
    ann, cy = world.actor(), world.actor(CY)
    source = cy.new_list(A, B, C, public=True)
    ann.subscribe(source)
    ann.subscribe(source, expect=409)
    ann.put(B)
    cy.remove(A, B, of=source)
    assert ann.verdicts(A, B, C) == ["allow", "block", "block"]
    assert ann.check(C)[0]["source"] == {"kind": "subscription", "list": source, "rule": C}


def test_leaving_one_list_credits_the_other(world):
    ann, cy = world.actor(), world.actor(CY)
    first, second = cy.new_list(A, B, public=True), cy.new_list(B, public=True)
    left, _ = ann.subscribe(first), ann.subscribe(second)
    ann.delete(f"/v1/lists/me/subscriptions/{left['id']}", expect=204)
    assert (ann.verdicts(A, B), ann.check(B)[0]["source"]["list"]) == (["allow", "block"], second)


def test_a_followed_actor_is_spared_and_the_follow_untouched(world):
    ann, cy = world.actor(), world.actor(CY)
    world.actor(BO).send("Accept", ann.send("Follow", BO))
    ann.subscribe(source := cy.new_list(public=True))
    cy.put(BO, to=source)
    assert (ann.verdict(BO), ann.follows()) == ("allow", [(ANN, BO, False)])


def test_an_own_allow_outlasts_the_lists_changes(world):
    ann, cy = world.actor(), world.actor(CY)
    ann.subscribe(source := cy.new_list(A, B, public=True))
    ann.put(A, action="allow")
    cy.remove(all=True, of=source)
    cy.put(A, B, to=source)
    assert ann.verdicts(A, B) == ["allow", "block"]


def test_terms_and_the_quorum_can_be_changed(world):
    ann, cy = world.actor(), world.actor(CY)
    url = f"/v1/lists/me/subscriptions/{ann.subscribe(cy.new_list(A, public=True))['id']}"
    ann.subscribe(cy.new_list({"target": A, "action": "allow"}, public=True), mode="vote", vouch=False)
    for mode, verdict in [("mute", "mute"), ("suggest", "allow"), ("enforce", "block"), ("vote", "allow")]:
        assert (ann.patch(url, {"mode": mode}).json["mode"], ann.verdict(A)) == (mode, verdict)
    ann.patch("/v1/lists/me", {"quorum": 1})
    assert ann.verdict(A) == "block"
    ann.subscribe(cy.new_list({"target": A, "action": "allow"}, public=True), vouch=True)
    assert ann.verdict(A) == "allow"


@pytest.mark.parametrize("way", ["share", "public", "deleted"])
def test_a_revoked_subscription_shows_as_such_and_never_resumes_by_itself(world, way):
    ann, cy = world.actor(), world.actor(CY)
    url = f"/v1/lists/{(source := cy.new_list(A))}"
    ann.subscribe(source, expect=404)

    def grant():
        return (
            cy.share(source, ANN)
            if way == "share"
            else cy.patch(url, {"public": True, "acknowledgeRisk": True})
        )

    granted = grant()
    ann.subscribe(source)
    assert (states(ann), ann.verdict(A)) == (["active"], "block")
    if way == "public":
        cy.patch(url, {"public": False})
    else:
        cy.delete(f"{url}/shares/{granted['id']}" if way == "share" else url)
    assert (states(ann), ann.verdict(A)) == (["revoked"], "allow")
    if way != "deleted":
        grant()
        world.settle()
        assert (states(ann), ann.verdict(A)) == (["revoked"], "allow")
        ann.subscribe(source, expect=201)
        assert (states(ann), ann.verdict(A)) == (["active"], "block")


def test_an_instance_subscribes_for_all_its_actors(world):
    ann, city = world.actor(), world.admin("city")
    world.tenant("town")
    city.put(A, "town.example")
    city.share("instance", tenant="town")
    world.admin().subscribe(city.list_id)
    ann.put(A, action="allow")
    assert ann.check(A)[0]["source"] == {"kind": "instance", "list": city.list_id, "rule": A}
    assert ann.verdicts(A, BO) == ["block", "allow"]


def test_a_second_hop_takes_what_is_recommended_and_readable(world):
    ann, cy, dee = world.actor(), world.actor(CY), world.actor(DEE)
    cy.subscribe(dee.new_list(A, public=True), recommend=True)
    cy.subscribe(dee.new_list(B, public=True))
    dee.share(closed := dee.new_list(C), CY)
    cy.subscribe(closed, recommend=True)
    cy.share("me", ANN)
    subscription = ann.subscribe(cy.list_id)
    assert ann.verdicts(A, B, C) == ["allow", "allow", "allow"]
    ann.patch(f"/v1/lists/me/subscriptions/{subscription['id']}", {"hops": 2})
    assert ann.verdicts(A, B, C) == ["block", "allow", "allow"]
    dee.share(closed, ANN)
    cy.put(A, action="mute", private=False)
    assert ann.verdicts(A, B, C) == ["mute", "allow", "block"]


def test_second_hops_count_toward_the_limit_nearest_first(world, monkeypatch):
    ann, cy, dee = world.actor(), world.actor(CY), world.actor(DEE)
    for target in (B, C):
        cy.subscribe(dee.new_list(target, public=True), recommend=True)
    ann.subscribe(cy.new_list(A, public=True), hops=2)
    monkeypatch.setattr("chalicelib.domain.limits.SUBSCRIPTIONS_PER_LIST", 2)
    assert ann.verdicts(A, B, C) == ["block", "block", "allow"]


def test_cycles_are_harmless(world):
    ann, bo = world.actor(), world.actor(BO)
    for one, other, target in ((ann, bo, A), (bo, ann, B)):
        one.put(target)
        one.share("me", other.uri)
        other.subscribe(one.list_id, hops=2, recommend=True)
    ann.remove(A)
    assert ann.verdicts(A, B) == bo.verdicts(A, B) == ["allow", "block"]
    ann.subscribe("me", expect=400)


def test_a_preview_names_the_subscribers_people_and_writes_nothing(world):
    ann = world.actor()
    world.server().ingest(*accepted_follow(ANN, MAL), activity("Follow", RAE, ANN))
    source = world.actor(CY).new_list("bad.example", {"target": RAE, "action": "mute"}, A, public=True)
    admin = world.admin()
    with world.unchanged():
        preview = ann.post("/v1/lists/me/subscriptions", {"list": source}, dryRun=True, expect=200).json
        for_admin = admin.post("/v1/lists/instance/subscriptions", {"list": source}, dryRun=True).json
    assert (preview["total"], preview["blocks"], preview["mutes"], preview["followers"]) == (3, 2, 1, [])
    assert preview["following"] == [{"actor": MAL, "action": "block", "rule": "bad.example"}]
    assert preview["pendingFollowers"] == [{"actor": RAE, "action": "mute", "rule": RAE}]
    assert [(it["domain"], it["follows"]) for it in for_admin["followedDomains"]] == [("bad.example", 1)]
    assert ANN not in str(for_admin)


def test_suggestions_are_adopted_or_dismissed_one_by_one(world):
    ann, cy, url = world.actor(), world.actor(CY), "/v1/lists/me/suggestions"
    source = cy.new_list({"target": A, "note": "Mine"}, B, C, {"target": MAL, "private": True}, public=True)
    ann.subscribe(source, mode="suggest")
    assert "note" not in ann.post(url, {"target": A}).json
    ann.post(url, {"target": MAL}, expect=404)
    ann.delete(url, target=B)
    assert [(it["rule"]["target"], it["list"]) for it in ann.listing(url)] == [(C, source)]
    cy.remove(A, of=source)
    assert ann.verdicts(A, B, C) == ["block", "allow", "allow"]


def test_a_subscriber_sees_that_a_list_has_changed(world):
    ann, cy = world.actor(), world.actor(CY)
    subscription = ann.subscribe(source := cy.new_list(A, public=True))
    cy.put(B, to=source)
    (shown,) = ann.listing("/v1/lists/me/subscriptions")
    assert [it["added"][0]["target"] for it in ann.changes(source, shown["seenVersion"])] == [B]
    seen = ann.patch(
        f"/v1/lists/me/subscriptions/{subscription['id']}", {"seenVersion": shown["version"]}
    ).json
    assert seen["seenVersion"] == seen["version"]


def test_what_is_in_force_has_its_source_and_leaves_out_what_may_not_be_read(world):
    ann = world.actor()
    ann.put(A, {"target": MAL, "action": "allow"})
    ann.subscribe(world.actor(CY).new_list(A, "bad.example", public=True))
    world.admin().put(C)
    own = [(MAL, "allow", "own"), (A, "block", "own"), ("bad.example", "block", "subscription")]
    assert in_force(ann, limit=1) == own
    assert in_force(world.server(), owner=ANN) == [*own, (C, "block", "instance")]
    assert in_force(world.admin()) == [(C, "block", "instance")]
