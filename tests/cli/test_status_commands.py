from chalicelib.domain.times import HOUR
from tests.support.world import ANN, CY, MAL, RAE


def test_block_why_and_list_say_what_is_enforced(embedded, ann, admin):
    assert "Not enforced: No server" in ann.run("block", MAL).stderr
    embedded.server().post("/v1/gate/reports", {"state": "enforcing", "lastDelivery": embedded.time_in(0)})
    assert "Enforced: The inbox gate" in ann.run("why", f"{MAL}/statuses/1").stderr
    assert ann.json("why", MAL, "--enforcement")[0]["enforcement"]["state"] == "enforced"
    assert ann("list", "--enforcement").endswith("\tEnforced\n")
    admin("block", "far.example")
    assert "Allowed" not in ann("allow", RAE)


def test_status_fails_only_when_something_does(embedded, ann):
    embedded.actor(CY).share(embedded.actor(CY).new_list(name="Trolls"), ANN)
    assert "News: The list “Trolls”" in ann("status", "--dismiss")
    assert "Trolls" not in ann("status")
    embedded.server().post("/v1/gate/reports", {"state": "enforcing"})
    embedded.later(HOUR)
    assert "Failing: The inbox gate" in ann.run("status", exits=1).stdout
