"""Block and Ignore, and undoing them."""

import json

import pytest

from tests.support.client import activity
from tests.support.world import ANN, BO, CY, MAL, RAE


def test_a_block_is_listed_has_an_id_and_decides(world):
    ann = world.actor()
    answer = ann.post(ann.me["outbox"], {"type": "Block", "object": MAL, "id": "urn:mine"}, expect=201)
    block = answer.json
    assert answer.headers["location"] == block["id"] != "urn:mine"
    assert ann.get(block["id"]).json == block
    del block["@context"]
    assert (ann.collection("blocks"), ann.collection("blocked")) == ([block], [MAL])
    assert ann.check(MAL)[0]["source"] == {"kind": "own", "list": ann.list_id, "rule": MAL}


@pytest.mark.parametrize("embedding", ["id", "whole", "pair", "address"])
def test_an_undo_removes_the_block(world, embedding):
    ann = world.actor()
    block = ann.send("Block", MAL)
    ways = {"id": block["id"], "whole": block, "pair": {"type": "Block", "object": MAL}}
    about = ways.get(embedding, {"type": "Block", "object": "acct:mal@bad.example"})
    undo = ann.send("Undo", about, expect=201)
    assert ann.get(undo["id"]).json == undo
    assert (ann.collection("blocks"), ann.collection("blocked"), ann.verdict(MAL)) == ([], [], "allow")
    ann.send("Undo", about, expect=404)


def test_blocking_again_keeps_the_id_and_place_but_takes_the_new_expiry(world):
    ann = world.actor()
    first = ann.send("Block", MAL, endTime=world.time_in(60), flags=["announce"])
    ann.send("Block", RAE)
    again = ann.send("Block", MAL, expect=200)
    assert again["id"] == first["id"] and "endTime" not in again
    world.wait(120)
    assert ann.collection("blocked") == [RAE, MAL]
    assert "announce" not in ann.rules()[1]


@pytest.mark.parametrize("undone", [0, 1])
def test_either_id_undoes_a_repeated_block(world, undone):
    blocks = [activity("Block", ANN, MAL), activity("Block", ANN, MAL)]
    world.server().ingest(*blocks)
    assert [block["id"] for block in world.actor().collection("blocks")] == [blocks[0]["id"]]
    assert world.server().ingest(activity("Undo", ANN, blocks[undone]["id"])) == "applied"
    assert world.server().ingest(*blocks) == "duplicate"
    assert world.actor().verdict(MAL) == "allow"


def test_blocking_after_an_undo_is_a_new_block_that_the_old_id_cannot_undo(world):
    ann = world.actor()
    old = ann.send("Block", MAL)
    ann.send("Block", RAE)
    ann.send("Undo", old)
    assert ann.send("Block", MAL, expect=201)["id"] != old["id"]
    ann.send("Undo", old, expect=404)
    assert ann.collection("blocked") == [MAL, RAE]


@pytest.mark.parametrize("oneself", [ANN, "acct:ann@town.example", "HTTPS://TOWN.example/@Ann"])
def test_nobody_blocks_themselves(world, oneself):
    assert "yourself" in world.actor().send("Block", oneself, expect=400)["detail"]


def test_ignore_mutes_and_never_weakens_a_block(world):
    ann = world.actor()
    ignore = ann.send("Ignore", MAL, expect=201)
    assert (ann.verdict(MAL), ann.collection("blocked")) == ("mute", [])
    ann.send("Undo", {"type": "Block", "object": MAL}, expect=404)
    ann.send("Block", MAL, expect=201)
    ann.send("Ignore", MAL, expect=409)
    ann.send("Undo", ignore, expect=404)
    assert world.server().ingest(activity("Ignore", ANN, MAL)) == "ignored"
    assert ann.verdict(MAL) == "block"


def test_an_expired_block_stops_at_once_and_the_total_catches_up(world):
    ann = world.actor()
    ann.send("Block", MAL, endTime=world.time_in(60))
    world.later(61)
    assert (ann.verdict(MAL), ann.collection("blocked"), ann.rules()) == ("allow", [], [])
    world.settle()
    assert (ann.total("blocked"), ann.changes()[-1]["removed"]) == (0, [MAL])


def test_an_undo_needs_the_same_actor(world):
    block = activity("Block", ANN, MAL)
    world.server().ingest(block)
    for other in (BO, MAL):
        assert world.server().ingest(activity("Undo", other, block)) == "ignored"
        assert world.server().ingest(activity("Undo", other, block["id"])) == "ignored"
    world.actor(BO).send("Undo", block, expect=404)
    world.actor(BO).send("Block", RAE, actor=ANN, expect=403)
    assert world.actor().collection("blocked") == [MAL]


def test_blocks_are_one_way_and_independent(world):
    ann, bo = world.actor(), world.actor(BO)
    block = ann.send("Block", BO)
    assert bo.verdict(ANN) == "allow"
    bo.send("Block", ANN)
    ann.send("Undo", block)
    assert (ann.verdict(BO), bo.verdict(ANN)) == ("allow", "block")


def test_what_was_embedded_comes_back_but_for_the_hidden_audience(world):
    ann = world.actor()
    mal = {"id": MAL, "type": "Person", "name": "<b>Mål</b> 😈"}
    block = ann.send(["Block", "x:Loud"], mal | {"bcc": [RAE]}, summary="Spam", bto=RAE, actor={"id": ANN})
    assert ann.collection("blocked") == [mal]
    assert (block["type"], block["summary"], block["actor"]) == (["Block", "x:Loud"], "Spam", {"id": ANN})
    assert RAE not in json.dumps(world.rows())


@pytest.mark.parametrize(
    "media",
    [
        "application/activity+json",
        'application/ld+json; profile="https://www.w3.org/ns/activitystreams"',
        "application/json; charset=utf-8",
    ],
)
def test_each_media_type_is_read_and_the_first_is_answered(world, media):
    ann = world.actor()
    answer = ann.post(ann.me["outbox"], {"type": "Block", "object": MAL}, headers={"Content-Type": media})
    assert answer.headers["content-type"] == "application/activity+json"


def test_an_undo_that_comes_first_is_remembered_for_seven_days(world):
    soon, late = activity("Block", ANN, MAL), activity("Block", ANN, RAE)
    world.server().ingest(activity("Undo", ANN, soon["id"]), activity("Undo", ANN, late["id"]))
    world.later(7 * 86400 - 60)
    world.server().ingest(soon)
    world.later(120)
    world.server().ingest(late, soon)
    assert world.actor().collection("blocked") == [RAE]


def test_a_remote_block_is_for_the_servers_checks_alone(world):
    ann, server, block = world.actor(), world.server(), activity("Block", MAL, ANN)
    ann.send("Block", MAL)
    assert server.ingest(block) == "applied"
    assert server.check(MAL, owner=ANN)[0]["blockedBy"] is True
    assert "blockedBy" not in ann.check(MAL)[0] | server.check(MAL, owner=BO)[0]
    assert server.ingest(activity("Undo", MAL, block["id"])) == "applied"
    assert server.ingest(block) == "duplicate"
    assert "blockedBy" not in server.check(MAL, owner=ANN)[0]


@pytest.mark.parametrize(
    "other",
    [
        activity("Block", ANN, MAL, target="https://town.example/c/cats"),
        activity("Create", MAL, {"type": "Note"}),
        activity("Undo", MAL, activity("Like", MAL, "https://town.example/notes/1")),
        {"type": "Delete"},
    ],
)
def test_other_activities_and_community_bans_are_ignored(world, other):
    server = world.server()
    with world.unchanged():
        assert server.ingest(other) == "ignored"


def test_one_tenants_activity_never_writes_anothers_data(world):
    cy, server = world.actor(CY), world.server()
    server.ingest(activity("Block", CY, ANN), activity("Follow", ANN, CY), activity("Follow", CY, BO))
    server.post("/v1/ingest", activity("Block", CY, MAL), expect=403)
    assert [cy.total(name) for name in ("blocked", "pendingFollowers", "pendingFollowing")] == [0, 0, 0]
