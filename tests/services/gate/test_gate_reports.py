import pytest

from chalicelib.domain.times import DAY, MINUTE, date_of
from tests.support.gates import counted_today
from tests.support.world import ANN, BO, CY, MAL


def report(world, *counts, state="enforcing", expect=204, **more):
    dated = [{"date": date_of(world.clock())} | each for each in counts]
    return world.server().post("/v1/gate/reports", {"state": state, "counts": dated, **more}, expect=expect)


def test_each_caller_sees_their_own_counts_alone(world):
    world.actor().put(MAL)
    report(world, {"owner": ANN, "stopped": 2}, {"stopped": 5, "refused": 1})
    report(world, {"owner": ANN, "stopped": 1, "wouldStop": 4})
    assert counted_today(world.actor()) == {"stopped": 3, "wouldStop": 4}
    assert counted_today(world.actor(BO)) == {}
    assert counted_today(world.admin()) == counted_today(world.server()) == {"stopped": 5, "refused": 1}
    assert world.actor(CY).get("/v1/gate").json == {"state": "none", "days": []}


def test_a_report_that_is_sent_again_counts_once(embedded):
    for id in ("first", "second", "first"):
        report(embedded, {"stopped": 1}, id=id)
    assert counted_today(embedded.admin()) == {"stopped": 2}


def test_a_gate_that_goes_quiet_is_not_said_to_enforce(embedded):
    def state():
        return embedded.actor().get("/v1/gate").json["state"]

    report(embedded)
    assert state() == "enforcing"
    embedded.later(4 * MINUTE)
    assert state() == "silent"
    report(embedded, state="stopped")
    embedded.later(DAY)
    assert state() == "stopped"
    embedded.admin().delete("/v1/gate")
    assert state() == "none"


def test_counts_are_kept_for_thirty_days(embedded):
    report(embedded, {"stopped": 7})
    embedded.later(29 * DAY)
    report(embedded, {"stopped": 1}, {"date": "2001-01-01", "stopped": 9})
    assert [day["stopped"] for day in embedded.admin().get("/v1/gate").json["days"]] == [7, *[0] * 28, 1]


def test_a_late_report_leaves_no_trace_of_someone_erased(embedded):
    ann = embedded.actor()
    ann.put(MAL)
    home = ann.list_id
    report(embedded, {"owner": ANN, "stopped": 1})
    ann.delete("/v1/me")
    embedded.settle()
    report(embedded, {"owner": ANN, "stopped": 1})
    assert [row["sk"]["S"] for row in embedded.rows() if row["pk"]["S"] == home] == ["HEAD"]


@pytest.mark.parametrize(
    ("count", "status"),
    [
        ({"owner": CY, "stopped": 1}, 403),
        ({"owner": ANN, "refused": 1}, 400),
        ({"date": "2030-02-30"}, 400),
        ({"stopped": -1}, 400),
    ],
)
def test_a_bad_report_changes_nothing(embedded, count, status):
    embedded.server()
    with embedded.unchanged():
        report(embedded, {"stopped": 1}, count, expect=status)
