import json

from chalicelib.domain.times import DAY
from tests.support.receiver import Receiver
from tests.support.world import MAL


def rule_rows(world, target):
    return [row for row in world.rows() if row.get("target") == {"S": target}]


def test_expired_rules_are_swept_with_their_event(world):
    ann = world.actor()
    ann.put(MAL, "renewed.example", expires=world.time_in(600))
    ann.put("renewed.example")
    with Receiver(world.server()) as hook:
        assert hook.news() == []
        assert rule_rows(world, MAL)
        world.later(601)
        assert [(data["version"], data["removed"]) for _, data in hook.news()] == [(3, [MAL])]
    assert (ann.describe()["total"], ann.targets()) == (1, ["renewed.example"])
    assert rule_rows(world, MAL) == world.queued() == []


def test_a_cleared_list_is_one_event_and_its_rules_are_swept(world):
    ann = world.actor()
    ann.put(MAL, "again.example")
    with Receiver(world.server()) as hook:
        ann.remove(all=True)
        ann.put("again.example")
        assert rule_rows(world, MAL)
        assert [data["cleared"] for _, data in hook.news()] == [True, False]
    assert (ann.targets(), ann.verdict("x@again.example")) == (["again.example"], "block")
    assert ["ttl" in row for row in rule_rows(world, MAL)] == [True]  # kept for an undo
    assert world.queued() == []


def test_a_list_too_large_for_one_step_is_swept_whole(embedded):
    for start in (0, 600):
        embedded.actor().put(*(f"swept{number}.example" for number in range(start, start + 600)))
    embedded.actor().remove(all=True)
    embedded.settle()
    embedded.ctx.store.table.purge(embedded.clock() + 32 * DAY)  # the change log, and what an undo needs
    assert "swept" not in json.dumps(embedded.rows())
