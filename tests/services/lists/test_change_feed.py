"""The change feed, and the state that tells a replica to read it."""

from contextlib import contextmanager
from unittest.mock import patch

from chalicelib.services.lists import change_feed
from chalicelib.store.lists import Head
from tests.support.client import accepted_follow, move
from tests.support.world import ANN, BO, CY, MAL, RAE


def summary(items):
    return [
        (it["version"], [rule["target"] for rule in it["added"]], it["removed"], it["cleared"])
        for it in items
    ]


def test_each_write_is_one_version_and_a_repeat_is_none(world):
    ann = world.actor()
    ann.put(MAL, RAE)
    ann.put(MAL)
    ann.remove(MAL)
    ann.remove(MAL)
    ann.remove(all=True)
    assert summary(ann.changes()) == [(1, [MAL, RAE], [], False), (2, [], [MAL], False), (3, [], [], True)]
    assert ann.listing("/v1/lists/me/changes", since=1, limit=1) == ann.changes()[1:]
    assert (ann.changes(since=3), ann.describe()["version"]) == ([], 3)
    ann.get("/v1/lists/me/changes", since=4, expect=410)


def test_after_30_days_only_since_0_works(world, monkeypatch):
    monkeypatch.setattr(change_feed, "_RULES_AN_ITEM", 2)
    ann = world.actor()
    ann.put(MAL)
    ann.put(RAE)
    world.later(30 * 86400 + 1)
    ann.put(BO)
    ann.get("/v1/lists/me/changes", since=1, expect=410)
    assert summary(ann.changes(since=2)) == [(3, [BO], [], False)]
    first = ann.get("/v1/lists/me/changes", since=0).json
    ann.remove(BO)
    assert summary(first["items"] + ann.listing(first["next"])) == [
        (3, [BO, RAE], [], True),
        (3, [MAL], [], False),
        (4, [], [BO], False),
    ]


def test_the_state_moves_with_anything_behind_a_verdict_and_nothing_else(world):
    ann, cy, server = world.actor(), world.actor(CY), world.server()
    source, second_hop = cy.new_list(), world.actor(BO).new_list(public=True)
    share = cy.share(source, ANN)
    seen = []

    def moved():
        seen.append(server.post("/v1/state", {"actors": [ANN]}).json["states"][ANN])
        return seen[-1] not in seen[-2:-1]

    steps = [
        (True, lambda: None),
        (True, lambda: ann.put(MAL, action="mute")),
        (False, lambda: world.actor(BO).put(MAL)),
        (True, lambda: world.admin().put(MAL)),
        (True, lambda: ann.subscribe(source, hops=2)),
        (True, lambda: cy.put(MAL, to=source)),
        (False, lambda: cy.put(RAE, to=source, private=True)),
        (True, lambda: cy.subscribe(second_hop, recommend=True)),
        (True, lambda: world.actor(BO).put(MAL, to=second_hop)),
        (True, lambda: ann.patch("/v1/lists/me", {"quorum": 3})),
        (True, lambda: server.ingest(*accepted_follow(ANN, RAE))),
        (True, lambda: server.ingest(move(MAL, RAE))),
        (True, lambda: cy.delete(f"/v1/lists/{source}/shares/{share['id']}")),
    ]
    for number, (should_move, step) in enumerate(steps):
        step()
        assert moved() == should_move, number


@contextmanager
def unseen(world, part, *, queries):
    """So many queries miss the rows with ``part`` in their key, as they may in the middle of a commit."""
    table, left = world.ctx.store.table, iter(range(queries))
    query = table.query

    def partly(span, *more, **options):
        found = query(span, *more, **options)
        hidden = part in span.low and next(left, None) is not None
        return found._replace(rows=[]) if hidden else found

    with patch.object(table, "query", partly):
        yield


def test_a_change_that_shows_later_than_its_head_is_waited_for(world, monkeypatch):
    monkeypatch.setattr(change_feed, "_READS_OF_A_CHANGE", 2)
    ann = world.actor()
    ann.put(MAL)
    ann.put(RAE)
    with unseen(world, "LOG#", queries=1):
        assert summary(ann.changes(since=1)) == [(2, [RAE], [], False)]
    with unseen(world, "LOG#", queries=2):
        ann.get("/v1/lists/me/changes", since=1, expect=503)


def test_a_change_that_shows_sooner_than_its_head_is_no_reason_to_start_again(world):
    ann = world.actor()
    ann.put(MAL)
    earlier = world.ctx.store.get(Head.at(ann.list_id))
    ann.put(RAE)
    world.ctx.store.put(earlier)
    assert summary(ann.changes()) == [(1, [MAL], [], False)]
    assert ann.changes(since=2) == []
    ann.get("/v1/lists/me/changes", since=3, expect=410)
