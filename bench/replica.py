"""The replica's check beside a check over HTTP, and its memory: ``python -m bench.replica [RULES]``."""

import os
import random
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count
from multiprocessing import get_context
from typing import NamedTuple

from chalicelib.client import Client, Replica
from chalicelib.domain.limits import MIB

from .harness import Deployment, Http, account, deployment, medians, resident_megabytes
from .report import Figure, show

OWNER = "https://town.example/users/ann"
SUBSCRIPTIONS = 10
_CHECKS_A_ROUND = 500
_REQUESTS_A_ROUND = 20  # one alone would find the server gone cold, and flatter the replica
_ROUNDS = 60


class _Kind(NamedTuple):
    name: str
    subject: Callable[[int], str]
    verdict: str
    least: float | None = None


def measure(rules: int = 1_000_000) -> list[Figure]:
    """An actor inherits the rules from one list, then nine small ones too. No subject comes up twice."""
    with deployment() as deployed:
        _subscribe(deployed, rules)
        http = deployed.http(deployed.server())
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            figures = [fresh.submit(_loading, deployed.url, http.token).result()]
        replica = Replica(Client(deployed.url, http.token), [OWNER], max_staleness=3600)
        replica.refresh()
        listed = random.Random(1).sample(range(rules), rules)
        kinds = [
            _Kind("unlisted", partial(account, prefix="other"), "allow", least=100),
            _Kind("listed", lambda number: account(listed[number % rules]), "block", least=100),
            _Kind("on a new host", lambda number: f"https://new{number}.example/users/other", "allow"),
            _Kind("oddly spelled", lambda number: f"@Other{number}@Host{number % 997}.example", "allow"),
        ]
        numbers = count()
        figures += [_timed("1 list", replica, http, kind, numbers) for kind in kinds]
        for _ in range(SUBSCRIPTIONS - 1):
            _subscribe(deployed, 100, prefix="small")
        replica.refresh()
        return figures + [_timed(f"{SUBSCRIPTIONS} lists", replica, http, kind, numbers) for kind in kinds]


def _subscribe(deployed: Deployment, rules: int, prefix: str = "user") -> None:
    admin = deployed.admin()
    with Client(deployed.url, deployed.token(admin)) as client:
        list_id = client.lists.add("Measured", public=True, acknowledge_risk=True).id
        deployed.fill(admin, (account(number, prefix) for number in range(rules)), list_id)
        client.with_token(deployed.token(deployed.caller("ann"))).me.subscriptions.add(list_id)


def _loading(url: str, token: str) -> Figure:
    """In a process of its own, so that all it grows by is the replica's: waste and buffers included."""
    replica = Replica(Client(url, token), [OWNER])
    before, started = resident_megabytes(os.getpid()), time.perf_counter()
    replica.refresh()
    detail = f"loaded in {time.perf_counter() - started:.0f} s"
    each = (resident_megabytes(os.getpid()) - before) * MIB / replica.rules
    return Figure(f"replica's memory a rule, at {replica.rules:,} rules", each, " B", detail, most=200)


def _timed(lists: str, replica: Replica, http: Http, kind: _Kind, numbers: Iterator[int]) -> Figure:
    rounds = _ROUNDS + _ROUNDS // 10  # with those that warm up
    subjects = [[kind.subject(next(numbers)) for _ in range(_CHECKS_A_ROUND)] for _ in range(rounds)]
    cases = {
        "http": partial(_ask, http, subjects, kind.verdict),
        "replica": partial(_look_up, replica, subjects, kind.verdict),
    }
    ms = medians(cases, _ROUNDS)
    remote, local = 1000 * ms["http"] / _REQUESTS_A_ROUND, 1000 * ms["replica"] / _CHECKS_A_ROUND
    name = f"replica's check against HTTP: {lists}, {kind.name}"
    return Figure(name, remote / local, "×", f"{local:.1f} against {remote:.0f} µs", least=kind.least)


def _ask(http: Http, rounds: list[list[str]], verdict: str, number: int) -> None:
    for subject in rounds[number][:_REQUESTS_A_ROUND]:
        answer = http.json("POST", "/v1/check", {"owner": OWNER, "subjects": [subject]})
        assert answer["results"][0]["verdict"] == verdict


def _look_up(replica: Replica, rounds: list[list[str]], verdict: str, number: int) -> None:
    for subject in rounds[number]:
        assert replica.check(subject, owner=OWNER).verdict == verdict


if __name__ == "__main__":
    show(measure(*map(int, sys.argv[1:])))
