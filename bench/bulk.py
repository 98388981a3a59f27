"""Bulk work against an older commit, in turns in one run: ``python -m bench.bulk [CASE...] [RULES...]``.

Each side has a server of its own code and a store that it filled itself, so a case speaks by HTTP alone.
"""

import io
import secrets
import statistics
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from .harness import ROOT, Deployment, Http, deployment, download, scratch
from .imports import admin_file, run_import
from .report import Figure, show

BASELINE = "8019021"
SIZES = (20_000, 100_000)
_numbers = count()


class Side(NamedTuple):
    """One commit's server. Ann's personal list holds the rules of ``admin_file(rules)``."""

    deployed: Deployment
    ann: Http
    rules: int


class Case(NamedTuple):
    name: str
    faster_by: float  # the target
    seconds: Callable[[Side], float]  # prepares, does the work once, checks the result and says what it took
    rounds: int = 7


def _import(side: Side) -> float:
    """The first fills Ann's list, for the other cases. Each later one fills someone else's."""
    is_filled = side.ann.json("GET", "/v1/lists/me")["total"]
    owner = side.deployed.http(side.deployed.caller(f"other{next(_numbers)}")) if is_filled else side.ann
    run_import(owner, admin_file(1), "?dryRun=true")  # loads the readers
    seconds, job = run_import(owner, admin_file(side.rules))
    if job["added"] != side.rules:
        raise RuntimeError(f"The import did not add {side.rules} rules: {job}")
    return seconds


def _fetched(side: Side, url: str, token: str | None = None) -> float:
    """Until the last byte."""
    started = time.perf_counter()
    with download(url, token) as response:
        data = response.read()
    seconds = time.perf_counter() - started
    if data.count(b".example") < side.rules * 0.9:  # a feed lacks the mutes, which are private
        raise RuntimeError(f"The file lacks rules: it has {len(data):,} bytes")
    return seconds


def _export(format_name: str, side: Side) -> float:
    url = f"{side.deployed.url}/v1/lists/me/export?format={format_name}"
    return _fetched(side, url, side.ann.token)


def _pull(format_name: str, side: Side, *, again: bool) -> float:
    side.ann.json("POST", "/v1/lists/me/rules", {"rules": [{"target": f"{secrets.token_hex(4)}.test"}]})
    feed = side.ann.json("POST", "/v1/lists/me/feeds", {"acknowledgeRisk": True})
    url = f"{feed['secretUrl']}?format={format_name}"
    first = _fetched(side, url)
    return _fetched(side, url) if again else first


def _all_pages(side: Side) -> float:
    rules = side.ann.json("GET", "/v1/lists/me")["total"]  # other cases add a few
    started = time.perf_counter()
    entries = sum(len(page["items"]) for page in side.ann.pages("/v1/in-force?limit=200"))
    if entries != rules:
        raise RuntimeError(f"{entries} entries are in force, not {rules}")
    return time.perf_counter() - started


CASES = [
    Case("An export, as CSV", 3, partial(_export, "mastodon-domains")),
    Case("An export, as JSON", 3, partial(_export, "json")),
    Case("A feed's first pull", 3, partial(_pull, "mastodon-domains", again=False)),
    Case("Another pull of an unchanged feed", 20, partial(_pull, "mastodon-domains", again=True)),
    Case("All pages of in-force", 5, _all_pages),
]


def measure(wanted: Sequence[str] = (), sizes: Sequence[int] = SIZES) -> Iterator[Figure]:
    cases = [case for case in CASES if not wanted or any(word in case.name.lower() for word in wanted)]
    with _checked_out(BASELINE) as older:
        for rules in sizes:
            with deployment(older) as before, deployment() as after:
                sides = [Side(each, each.http(each.caller("ann")), rules) for each in (before, after)]
                yield _compared(Case("An import", 3, _import, rounds=3 if rules <= SIZES[0] else 1), sides)
                yield from (_compared(case, sides) for case in cases)


def _compared(case: Case, sides: list[Side]) -> Figure:
    rounds = [[case.seconds(side) for side in sides] for _ in range(case.rounds)]
    before, after = map(statistics.median, zip(*rounds, strict=True))
    name, detail = f"{case.name}, {sides[0].rules:,} rules", f"{after:.3f} s against {before:.3f} s"
    return Figure(name, before / after, "×", detail, least=case.faster_by)


@contextmanager
def _checked_out(commit: str) -> Iterator[Path]:
    archive = subprocess.run(
        ["git", "archive", commit, "chalicelib"], cwd=ROOT, capture_output=True, check=False
    )
    if archive.returncode:
        sys.exit(f"This benchmark needs commit {commit} in the git history. Try `git fetch --unshallow`.")
    with scratch() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder)
        yield folder


if __name__ == "__main__":
    words = [word.lower() for word in sys.argv[1:] if not word.isdigit()]
    show(measure(words, [int(word) for word in sys.argv[1:] if word.isdigit()] or SIZES))
