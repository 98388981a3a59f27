"""What happens to jobs, mirrors, feeds and downloads when their owner or their tenant goes."""

import pytest

from chalicelib.domain.times import HOUR
from chalicelib.services.files import downloads
from chalicelib.services.lifecycle import erasure, tenant_removal
from chalicelib.workers.runner import run_due
from tests.support.files import domains, lines, mirror_of, new_feed, start_import


def erase(world):
    world.actor().delete("/v1/me")


def begin_erasing(world):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(erasure, "SECONDS_A_STEP", 0)
        erase(world)


def remove_tenant(world):
    tenant_removal.finish_removal(world.ctx, tenant_removal.begin_removal(world.ctx, world.tenant()))


@pytest.mark.parametrize("end", [erase, begin_erasing, remove_tenant])
def test_everything_stops_at_once_and_leaves_nothing(embedded, source, monkeypatch, one_batch_a_step, end):
    monkeypatch.setattr(downloads, "DIRECT_BYTES", 0)
    ann, tenant_id = embedded.actor(), embedded.tenant().id
    feeds = [new_feed(ann), new_feed(ann, mirror_of(ann, source, "d0.example"))]
    urls = [feed["secretUrl"] for feed in feeds] + [ann.get("/v1/lists/me/export").headers["location"]]
    job = start_import(ann, lines(domains(200)) + "???").json["url"]
    while not ann.get(job).json["added"]:
        run_due(embedded.ctx)
    end(embedded)
    assert [embedded.nobody.attempt("GET", url).status for url in urls] == [404] * 3
    assert ann.attempt("GET", job).status == (401 if end is remove_tenant else 404)
    for _ in range(3):
        embedded.settle()
        embedded.later(HOUR)
    kept = str(embedded.rows())
    assert not any(trace in kept for trace in (*domains(200), "FEED#", "JOB", "MIRROR", "DOWNLOAD#"))
    assert (list(embedded.ctx.blobs.names(tenant_id)), len(source.requests), embedded.queued()) == ([], 1, [])
