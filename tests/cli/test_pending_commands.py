from tests.support.client import activity
from tests.support.world import ANN, MAL, RAE

NUMERIC = "https://bad.example/ap/users/115"


def test_answering_requests(embedded, ann):
    kit = {"id": "https://far.example/ap/7", "preferredUsername": "kit"}
    embedded.server().ingest(*(activity("Follow", it, ANN, content="Hello") for it in (MAL, RAE, kit)))
    assert len(ann.json("pending")) == 3
    assert "Hello" in ann("pending")
    assert "No request matches" in ann.refusal("pending", "accept", RAE, "nobody@far.example")
    ann("pending", "accept", "kit@far.example")
    assert embedded.actor().follows() == [(kit["id"], ANN, False)]

    assert ann("pending", "reject", "--all", "--dry-run").count("Would reject") == 2
    ann.refusal("pending", "reject", "--all", input="n\n")
    ann.refusal("pending", "reject", exits=2)
    assert len(ann.json("pending", "reject", "--all", "--yes")) == 2
    assert embedded.actor().pending() == []


def test_requests_that_were_sent_or_kept_aside(embedded, ann):
    embedded.actor().subscribe(embedded.admin().new_list(MAL, public=True))
    embedded.server().ingest(activity("Follow", MAL, ANN), activity("Follow", ANN, RAE))
    assert "kept 1 request aside" in ann.run("pending").stderr
    assert MAL in ann("pending", "--kept-aside")
    assert ann.json("pending", "accept", "--all") == []
    ann("pending", "accept", MAL)

    assert RAE in ann("pending", "--sent")
    ann("pending", "withdraw", RAE)
    assert (embedded.actor().pending("pendingFollowing"), len(embedded.actor().follows())) == ([], 1)


def test_a_flood_is_counted_and_turned_down_by_server(embedded, ann):
    embedded.server().teach(NUMERIC, "mal@bad.example")
    embedded.server().ingest(*(activity("Follow", each, ANN) for each in (NUMERIC, RAE, f"{MAL}2")))
    assert ann("pending", "--by-server") == "bad.example\t2\nfar.example\t1\n"
    assert f"{NUMERIC} (mal@bad.example)" in ann("pending", "reject", "mal@bad.example", "--dry-run")
    ann("pending", "reject", "--server", "Bad.Example", "--yes")
    assert [each["actor"] for each in ann.json("pending")] == [RAE]
