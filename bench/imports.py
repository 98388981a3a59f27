"""Imports over real HTTP, from the upload until the job is done: time against size, and memory."""

import statistics
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from .harness import Http, account, deployment, download, peak_megabytes
from .report import Figure, show

SMALL, LARGE = 10_000, 100_000
_POLL_SECONDS = 0.03


class Round(NamedTuple):
    first: float  # seconds
    again: float
    export: float
    megabytes: float


def admin_file(rows: int) -> bytes:
    lines = (f"host{n}.example,{'suspend' if n % 10 else 'silence'},spam\n" for n in range(rows))
    return ("#domain,#severity,#public_comment\n" + "".join(lines)).encode()


def run_import(
    http: Http, data: bytes, query: str = "", meanwhile: Callable[[], object] = lambda: None
) -> tuple[float, Any]:
    started = time.perf_counter()
    job = http.json("POST", f"/v1/lists/me/imports{query}", data)
    while job["state"] == "running":
        meanwhile()
        time.sleep(_POLL_SECONDS)
        job = http.json("GET", job["url"])
    return time.perf_counter() - started, job


def one_round(rows: int) -> Round:
    """On a server of its own, so that its peak of memory is this import's."""
    with deployment() as deployed:
        http, data = deployed.http(deployed.caller("ann")), admin_file(rows)
        run_import(http, admin_file(1), "?dryRun=true")  # loads the readers
        first, job = run_import(http, data)
        again, repeat = run_import(http, data, "?mode=replace")
        started = time.perf_counter()
        with download(f"{deployed.url}/v1/lists/me/export?format=mastodon-domains", http.token) as response:
            exported = response.read()
        export = time.perf_counter() - started
        if {job["added"], repeat["unchanged"], exported.count(b"\n") - 1} != {rows}:
            raise RuntimeError(f"The counts are not {rows}: {job}, {repeat}")
        return Round(first, again, export, peak_megabytes(deployed.pid))


def requests_during_an_import() -> dict[str, list[float]]:
    """Milliseconds for each check and each block by hand, on the very list that is being imported into."""
    timings: dict[str, list[float]] = {"check": [], "block by hand": []}
    with deployment() as deployed:
        http = deployed.http(deployed.caller("ann"))

        def check_and_block() -> None:
            target = account(len(timings["check"]))
            requests = [
                ("/v1/check", {"subjects": [target]}),
                ("/v1/lists/me/rules", {"rules": [{"target": target}]}),
            ]
            for taken, (path, body) in zip(timings.values(), requests, strict=True):
                started = time.perf_counter()
                http.send("POST", path, body)
                taken.append((time.perf_counter() - started) * 1000)

        run_import(http, admin_file(3 * SMALL), meanwhile=check_and_block)
    return timings


def measure() -> list[Figure]:
    """The small import is timed before and after the large one, so that noise slows both alike."""
    before, large, after = one_round(SMALL), one_round(LARGE), one_round(SMALL)
    small = (before.first + after.first) / 2
    times = f"{large.first:.1f} s against {small:.2f} s"
    return [
        Figure("Importing 100,000 rows, against 10,000", large.first / small, "×", times, most=12),
        Figure("The server's peak memory, importing and exporting 100,000", large.megabytes, " MB", most=256),
        Figure("Replacing 100,000 rules with the same file", large.again, " s"),
        Figure("Exporting 100,000 rules", large.export, " s"),
        *(
            Figure(
                f"A {name} during an import, median",
                statistics.median(each),
                " ms",
                f"at most {max(each):.0f} ms",
            )
            for name, each in requests_during_an_import().items()
        ),
    ]


if __name__ == "__main__":
    show(measure())
