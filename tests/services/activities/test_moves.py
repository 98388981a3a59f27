import pytest

from chalicelib.domain import limits
from tests.support.client import activity, move
from tests.support.world import ANN, BO, CY, MAL, RAE

NEW = "https://new.example/users/mal"
NEWER = "https://newer.example/ap/7"


@pytest.mark.parametrize("aliases", [MAL, [RAE, MAL]])
def test_blocks_and_mutes_follow_a_move_in_that_tenant_only(world, aliases):
    for uri, action in ((ANN, "block"), (BO, "mute"), (CY, "block")):
        world.actor(uri).put(MAL, action=action)
    assert world.server().ingest(move(MAL, NEW, aliases)) == "applied"
    assert world.server().ingest(move(MAL, NEW, aliases)) == "duplicate"
    assert [world.actor(uri).verdict(NEW) for uri in (ANN, BO, CY)] == ["block", "mute", "allow"]
    world.actor().remove(MAL)
    assert world.actor().verdict(NEW) == "allow"


def test_allows_and_domain_rules_do_not_carry_over(world):
    world.actor().put({"target": MAL, "action": "allow"}, "new.example")
    world.actor(BO).put("bad.example")
    world.server().ingest(move(MAL, NEW))
    assert (world.actor().verdict(NEW), world.actor(BO).verdict(NEW)) == ("block", "allow")


@pytest.mark.parametrize(
    "unconfirmed",
    [move(MAL, NEW, [RAE]), move(MAL, NEW) | {"target": NEW}, move(MAL, NEW) | {"actor": RAE}],
    ids=["no alias", "not embedded", "someone else's"],
)
def test_an_unconfirmed_move_is_ignored(world, unconfirmed):
    world.actor().put(MAL)
    assert world.server().ingest(unconfirmed) == "ignored"
    assert world.actor().verdict(NEW) == "allow"


@pytest.mark.parametrize("order", [1, -1])
def test_a_block_follows_a_chain_of_moves_in_either_order(world, order):
    world.actor().put(MAL)
    world.server().ingest(*[move(MAL, NEW), move(NEW, NEWER)][::order], move(NEWER, MAL))
    assert world.actor().verdicts(MAL, NEW, NEWER) == ["block"] * 3


def test_a_request_from_the_new_account_is_hidden_and_then_swept(world):
    ann = world.actor()
    ann.put(MAL)
    world.server().ingest(activity("Follow", NEW, ANN), move(MAL, NEW))
    assert ann.pending() == []
    world.settle()
    assert ann.total("pendingFollowers") == 0


@pytest.mark.parametrize(("most", "before", "after"), [(500, 60, 60), (6, 10, 2), (6, 2, 10)])
def test_other_moves_crowd_out_no_block(embedded, monkeypatch, most, before, after):
    monkeypatch.setattr(limits, "FORMER_IDS_PER_ACTOR", most)
    server, others = embedded.server(), [move(f"{RAE}{number}", NEW) for number in range(before + after)]
    embedded.actor().put(MAL)
    assert server.ingest(*others[:before], move(MAL, NEW)) == "applied"
    server.ingest(*others[before:])
    assert embedded.actor().verdict(NEW) == "block"


def test_erasure_takes_the_names_from_a_move_and_leaves_the_block(embedded):
    new = {"id": "https://town.example/ap/users/9", "preferredUsername": "fresh", "alsoKnownAs": MAL}
    embedded.actor().put(MAL)
    embedded.server().ingest(activity("Move", MAL, MAL, target=new))
    embedded.actor(new["id"]).delete("/v1/me")
    assert "town.example" not in str(embedded.server().listing("/v1/moves"))
    assert embedded.actor().verdicts(new["id"], "fresh@town.example") == ["block"] * 2
