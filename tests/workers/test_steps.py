import pytest

from chalicelib.domain.errors import Unavailable
from chalicelib.domain.times import HOUR
from chalicelib.services.core.work import Again
from chalicelib.store.table import Op, Write
from chalicelib.store.work import Work, shard_of
from chalicelib.workers.leases import LONG_LEASE, Leases
from chalicelib.workers.runner import run_due, run_for
from chalicelib.workers.steps import handlers


def nothing(work):
    pass


def test_work_runs_when_it_is_due_a_step_at_a_time(world, queue):
    seen = []

    def step(work):
        seen.append(work.payload)
        return None if work.payload else Again({"more": True}, delay=60)

    queue(world, step, delay=60)
    assert run_due(world.ctx) == 0
    for _ in range(2):
        world.later(61)
        assert (run_due(world.ctx), run_due(world.ctx)) == (1, 0)
    assert (seen, world.queued()) == ([{}, {"more": True}], [])


@pytest.mark.parametrize(
    "poison",
    [lambda work: 1 / 0, lambda work: Again({"it": object()}), lambda work: Again({"it": "x" * 500_000})],
)
def test_failing_work_blocks_nothing_backs_off_and_is_kept(embedded, queue, caplog, poison):
    done = []
    queue(embedded, poison, {"list": "one"}, queue="same")
    queue(embedded, done.append, {"list": "one"}, queue="same")
    embedded.settle()
    assert len(done) == 1
    for _ in range(10):
        embedded.later(HOUR)
        assert run_due(embedded.ctx) == 1
    [work] = map(Work.load, embedded.queued())
    assert (work.failures, work.payload) == (11, {"list": "one"})
    assert work.due > embedded.clock() + HOUR / 3
    assert caplog.messages == ["work.failed"] * 7 + ["work.stuck"] * 4


def test_an_unknown_kind_waits_for_a_release_that_knows_it(world, caplog, monkeypatch):
    done = []
    world.ctx.store.put(Work.new("from.the-future", world.tenant().id, {}, world.clock()))
    world.settle()
    assert [record.fields["error"][0]["type"] for record in caplog.records] == ["UnknownKind"]
    monkeypatch.setitem(handlers(), "from.the-future", lambda *given: done.append(given))
    world.wait(6)
    assert (len(done), world.queued()) == (1, [])


def test_a_damaged_row_is_set_aside_and_reported(world, queue, caplog):
    done = []

    def step(work):
        done.append(work.payload)

    work = queue(world, step)
    world.ctx.store.table.transact([Write(Op.PUT, work.key, work.dump() | {"payload": {"S": "{oops"}})])
    queue(world, step, {"fine": True})
    world.settle()
    assert done == [{"fine": True}]
    assert [row["payload"] for row in world.queued()] == [{"S": "{oops"}]
    assert caplog.messages.count("work.stuck") == 1
    assert "holder" not in world.queued()[0]


def test_a_removed_tenants_work_is_dropped(world, queue):
    done = []
    queue(world, done.append, tenant_id="0" * 12)
    world.settle()
    assert done == world.queued() == []


def test_a_lease_keeps_others_off_until_it_runs_out(world, queue):
    done, crashed = [], Leases(world.ctx.store)
    work = queue(world, lambda work: done.append(work) or Again({"step": 2}, HOUR))
    assert crashed.claim(work.key)[1]
    assert run_due(world.ctx) == 0
    world.later(LONG_LEASE + 1)
    assert run_due(world.ctx) == len(done) == 1
    with world.unchanged():
        crashed.renew(work.key)
        crashed.release(work, work.rescheduled(0))


def test_a_worker_that_was_taken_over_cannot_end_the_work(world, queue):
    work, late, other = queue(world, nothing), Leases(world.ctx.store), Leases(world.ctx.store)
    late.claim(work.key)
    world.later(LONG_LEASE + 1)
    assert other.claim(work.key)[1]
    with world.unchanged():
        late.release(work, None)


def test_work_that_keeps_killing_its_worker_backs_off_too(embedded, queue, caplog):
    done = []
    work = queue(embedded, done.append)
    for _ in range(3):
        assert Leases(embedded.ctx.store).claim(work.key)[1]
        embedded.later(LONG_LEASE + 1)
    embedded.settle()
    assert (done, caplog.messages) == ([], ["work.failed"])
    embedded.wait(6)
    assert len(done) == 1


def test_run_for_keeps_to_its_shards_and_says_when_they_are_next_due(embedded, queue):
    done, shard = [], shard_of(embedded.tenant().id)
    queue(embedded, lambda work: done.append(work) or (Again({}) if len(done) < 20 else None))
    leased, later = queue(embedded, nothing), queue(embedded, nothing, delay=HOUR)
    held, _ = Leases(embedded.ctx.store).claim(leased.key)
    assert (run_for(embedded.ctx, 60, [shard ^ 1]), done) == ({}, [])
    assert run_for(embedded.ctx, 60, [shard]) == {shard: held.leased_until}
    assert len(done) == 20
    embedded.later(LONG_LEASE + 1)
    assert run_for(embedded.ctx, 60) == {shard: later.due}


def test_run_for_stops_at_its_deadline_with_no_lease_held(embedded, queue):
    queue(embedded, lambda work: Again({}))
    [due] = run_for(embedded.ctx, 0.05).values()
    assert due <= embedded.clock()
    assert ["holder" in row for row in embedded.queued()] == [False]


def test_run_for_fails_if_storage_does(embedded, monkeypatch):
    def fail(*given, **more):
        raise Unavailable

    monkeypatch.setattr(embedded.ctx.store.table, "query", fail)
    with pytest.raises(Unavailable):
        run_for(embedded.ctx, 60)
    assert embedded.ctx.store.after_commit == []
