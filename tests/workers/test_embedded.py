"""The embedded server's workers. What must not be held up is shown behind something that never ends."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

from chalicelib.domain.errors import Unavailable
from chalicelib.domain.times import DAY
from chalicelib.local import workers
from chalicelib.local.workers import running_workers
from chalicelib.store.work import Work
from chalicelib.workers import pool
from chalicelib.workers.runner import run_for
from tests.support.live import eventually
from tests.support.loopback import Reply
from tests.support.receiver import Receiver
from tests.support.world import BO, MAL, World


def test_a_stalled_endpoint_holds_up_no_other_and_a_lists_events_keep_their_order(embedded):
    go_on, server = threading.Event(), embedded.server()
    with (
        Receiver(server, lambda _: go_on.wait(60) and Reply()) as stalled,
        Receiver(server) as healthy,
        running_workers(embedded.ctx),
    ):
        for number in range(30):
            embedded.actor().put(f"host{number}.example")
        healthy.wait_for(30)
        assert len(stalled.wait_for(1)) == 1
        go_on.set()
        stalled.wait_for(30)
    for hook in (healthy, stalled):
        assert [event["data"]["version"] for event in hook.events()] == list(range(1, 31))


def test_a_single_block_does_not_wait_behind_bulk_changes(embedded):
    go_on = threading.Event()

    def respond(request):
        return (b"bulk" not in request.body or go_on.wait(60)) and Reply()

    with Receiver(embedded.server(), respond) as hook, running_workers(embedded.ctx):
        embedded.actor().put(*(f"bulk{number}.example" for number in range(160)))
        embedded.actor().put(MAL)
        assert any(MAL.encode() in request.body for request in hook.wait_for(2))
        go_on.set()


def test_a_tenants_backlog_at_the_head_of_a_shard_hides_no_other(embedded, queue, monkeypatch):
    monkeypatch.setattr("chalicelib.store.work.shard_of", lambda tenant_id: 0)
    go_on, done = threading.Event(), []
    first = queue(embedded, lambda work: go_on.wait(60) and None)
    for _ in range(15):
        embedded.ctx.store.put(*(Work.new(first.kind, first.tenant_id, {}, first.due) for _ in range(90)))
    queue(embedded, done.append, tenant_id=embedded.tenant("city").id)
    with running_workers(embedded.ctx):
        eventually(lambda: done)
        go_on.set()


def test_workers_that_race_run_each_row_once(embedded, queue, tmp_path):
    done = []
    ids = [queue(embedded, done.append).id for _ in range(60)]
    with World(tmp_path / "data") as other, ThreadPoolExecutor() as pool:
        list(pool.map(lambda world: run_for(world.ctx, 60), [embedded, other]))
    assert sorted(work.id for work in done) == sorted(ids)


def test_a_stalled_queue_ties_up_one_worker_and_no_other(embedded, queue, tmp_path):
    go_on, started, done = threading.Event(), [], []

    def stall(work):
        started.append(work)
        go_on.wait(60)

    queue(embedded, stall)
    with World(tmp_path / "data") as other, ThreadPoolExecutor() as pool:
        first = pool.submit(run_for, other.ctx, 60)
        eventually(lambda: started)
        queue(embedded, stall)
        queue(embedded, done.append)
        run_for(embedded.ctx, 60)
        assert not first.done()
        go_on.set()
        assert (len(done), first.result(), len(started)) == (1, {}, 2)


def test_a_long_step_keeps_its_lease(embedded, queue, monkeypatch):
    monkeypatch.setattr(workers, "LEASE_SECONDS", 0.2)
    go_on, leases = threading.Event(), set()
    work = queue(embedded, lambda work: go_on.wait(60) and None)
    with running_workers(embedded.ctx):
        eventually(lambda: leases.add(embedded.ctx.store.get(work.place).leased_until) or len(leases) > 3)
        go_on.set()
    assert embedded.queued() == []


def test_work_that_another_process_queues_is_found(embedded, tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "_BETWEEN_POLLS", 0.02)
    with (
        Receiver(embedded.server()) as hook,
        running_workers(embedded.ctx),
        World(tmp_path / "data") as other,
    ):
        other.actor(BO).put(MAL)
        hook.wait_for(1)
    assert hook.events()[0]["data"]["owner"] == BO


def test_work_goes_on_once_storage_is_back(embedded, queue, monkeypatch, caplog):
    done = []
    queue(embedded, done.append)

    def fail(writes):
        raise Unavailable

    monkeypatch.setattr(pool, "_BETWEEN_POLLS", 0.02)
    embedded.ctx.store.table.transact = fail
    with running_workers(embedded.ctx):
        eventually(lambda: "work.delayed" in caplog.messages)
        del embedded.ctx.store.table.transact
        embedded.later(2)
        eventually(lambda: done)


def test_an_idle_server_only_looks_now_and_then(embedded, queue, monkeypatch):
    monkeypatch.setattr(pool, "_BETWEEN_POLLS", 60)
    queue(embedded, lambda work: None, delay=DAY)
    with running_workers(embedded.ctx), embedded.counting() as calls:
        time.sleep(0.3)
    assert calls == []


def test_lapsed_rows_and_old_blobs_are_purged(embedded, monkeypatch):
    monkeypatch.setattr(workers, "BETWEEN_PURGES", 0.02)
    embedded.actor().put(MAL)
    assert any("ttl" in row for row in embedded.rows())
    embedded.ctx.blobs.put("uploads/old", [b"bad.example"])
    embedded.later(31 * DAY)
    with running_workers(embedded.ctx):
        eventually(lambda: not any("ttl" in row for row in embedded.rows()))
        eventually(lambda: embedded.ctx.blobs.get("uploads/old") is None)


def test_stopping_lets_a_step_finish_and_leaves_nothing_behind(embedded, queue):
    started, before = threading.Event(), set(threading.enumerate())
    queue(embedded, lambda work: started.set() or time.sleep(0.1))
    with running_workers(embedded.ctx):
        assert started.wait(20)
    assert embedded.queued() == embedded.ctx.store.after_commit == []
    eventually(lambda: set(threading.enumerate()) <= before)
