"""What a block does to follows, and that the blocked party learns nothing."""

import pytest

from tests.support.client import accepted_follow, activity
from tests.support.world import ANN, BO, CY, MAL, RAE


def follow_each_other(world, one, other):
    world.server().ingest(*accepted_follow(one, other), *accepted_follow(other, one))


def all_that_is_seen_by(actor):
    names = ("blocked", "blocks", "pendingFollowers", "pendingFollowing", "keptAside")
    collections = [(actor.total(name), actor.collection(name)) for name in names]
    state = actor.world.server().post("/v1/state", {"actors": [actor.uri]}).json
    return collections, actor.follows(), actor.check(ANN), actor.listing("/v1/lists"), actor.changes(), state


@pytest.mark.parametrize("accepted", [False, True])
def test_the_blocked_party_learns_nothing(world, accepted):
    ann, bo = world.actor(), world.actor(BO)
    if accepted:
        follow_each_other(world, ANN, BO)
    else:
        ann.send("Follow", BO)
        bo.send("Follow", ANN)
    before = all_that_is_seen_by(bo)
    ann.send("Block", BO)
    world.settle()
    assert all_that_is_seen_by(bo) == before
    assert "blockedBy" not in world.server().check(ANN, owner=BO)[0]


def test_a_blocked_actors_follow_looks_to_them_like_any_other(world):
    ann, bo = world.actor(), world.actor(BO)
    ann.send("Block", BO)
    follow = bo.send("Follow", ANN, expect=201)
    assert bo.pending("pendingFollowing") == [follow["id"]]
    assert (ann.pending(), ann.total("pendingFollowers"), ann.total("keptAside")) == ([], 0, 0)
    assert bo.send("Follow", ANN, expect=200) == follow
    ann.send("Accept", follow, expect=404)
    bo.send("Undo", follow, expect=201)


@pytest.mark.parametrize("blocker", ["actor", "admin"])
def test_a_follow_from_a_blocked_actor_never_enters(world, blocker):
    owner, follow = getattr(world, blocker)(), activity("Follow", MAL, ANN)
    owner.put("bad.example")
    assert world.server().ingest(follow) == "blocked"
    owner.remove("bad.example")
    world.server().ingest(follow)
    assert (world.actor().pending(), world.actor().total("pendingFollowers")) == ([], 0)


def test_a_mute_stops_no_request(world):
    world.actor().send("Ignore", MAL)
    assert world.server().ingest(activity("Follow", MAL, ANN)) == "applied"


def test_a_block_drops_requests_both_ways_for_good(world):
    ann, requests = world.actor(), [activity("Follow", MAL, ANN), activity("Follow", ANN, MAL)]
    world.server().ingest(*requests)
    block = ann.send("Block", MAL)
    assert ann.total("pendingFollowers") == ann.total("pendingFollowing") == 0
    ann.send("Undo", block)
    world.server().ingest(*requests)
    assert ann.pending() == ann.pending("pendingFollowing") == []


def test_requests_under_a_domain_are_hidden_at_once_and_swept_later(world):
    ann, hidden, kept = world.actor(), activity("Follow", MAL, ANN), activity("Follow", RAE, ANN)
    world.server().ingest(hidden, kept, activity("Follow", ANN, MAL))
    ann.put("bad.example")
    assert (ann.pending(), ann.pending("pendingFollowing")) == ([kept["id"]], [])
    ann.send("Accept", hidden, expect=404)
    world.settle()
    assert (ann.total("pendingFollowers"), ann.total("pendingFollowing")) == (1, 0)


def test_a_request_is_matched_by_its_senders_handle_too(world):
    sender = {"id": "https://bad.example/ap/7", "preferredUsername": "Mal"}
    world.server().ingest(activity("Follow", sender, ANN))
    world.actor().put("mal@bad.example")
    assert world.actor().pending() == []
    assert world.server().ingest(activity("Follow", sender, ANN)) == "blocked"


def test_follows_are_suspended_by_a_block_and_resume_on_undo(world):
    ann = world.actor()
    follow_each_other(world, ANN, MAL)
    block = ann.send("Block", MAL)
    assert ann.follows() == [(MAL, ANN, True), (ANN, MAL, True)]
    ann.send("Undo", block)
    assert ann.follows() == [(MAL, ANN, False), (ANN, MAL, False)]


def test_severing_ends_follows_for_good_on_both_sides(world):
    ann = world.actor()
    follow_each_other(world, ANN, BO)
    ann.send("Undo", ann.send("Block", BO, flags=["sever"]))
    assert ann.follows() == world.actor(BO).follows() == []


def test_undo_and_reject_are_processed_from_a_blocked_sender(world):
    follow_each_other(world, ANN, MAL)
    world.actor().send("Block", MAL)
    undo = activity("Undo", MAL, activity("Follow", MAL, ANN))
    reject = activity("Reject", MAL, activity("Follow", ANN, MAL))
    assert [world.server().ingest(each) for each in (undo, reject)] == ["applied", "applied"]
    assert world.actor().follows() == []


def test_one_cannot_follow_someone_whom_one_blocks(world):
    world.actor().put("bad.example")
    assert "Unblock" in world.actor().send("Follow", MAL, expect=409)["detail"]


def test_a_request_that_only_a_subscription_blocks_is_kept_aside(world):
    ann, follow = world.actor(), activity("Follow", MAL, ANN)
    ann.subscribe(world.actor(CY).new_list(MAL, public=True))
    assert world.server().ingest(follow) == "blocked"
    assert (ann.pending(), ann.pending("keptAside")) == ([], [follow["id"]])
    ann.send("Accept", follow["id"], expect=201)
    assert (ann.pending("keptAside"), ann.follows()) == ([], [(MAL, ANN, False)])
