"""The packaged API function: how long it takes to start, and how much memory it needs. Linux only."""

import json
import random
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from typing import Any

from chalicelib.domain import limits
from infra.package import build
from infra.runtimes import choose_runtime
from infra.sandbox import Event, Function, gateway_event, unpack

from .harness import Deployment, account, scratch
from .report import Figure, show
from .stand_ins import standing_in

ROUNDS = 25
LARGE_LIST = 100_000
BARE_HANDLER = """
import chalice, jwt, pynamodb.models
from pynamodb.connection import Connection

Connection().client

def handler(event, context):
    return {"statusCode": 200}
"""

Start = Callable[[str], Function]
Request = Callable[..., Event]


def measure() -> list[Figure]:
    with scratch() as folder:
        runtime = choose_runtime()
        code = unpack(build(runtime, folder), folder / "task")
        (code / "bare.py").write_text(BARE_HANDLER)  # beside the same libraries, with the same bytecode
        deployed = Deployment(folder / "data")
        with closing(deployed.ctx.store.table), standing_in(deployed) as variables:
            start = partial(Function, runtime.python, code, variables=variables)
            request = partial(_request, deployed.token(deployed.caller("ann")))
            return [*cold_starts(start, request), peak_memory(start, request, deployed)]


def cold_starts(start: Start, request: Request) -> Iterator[Figure]:
    """From starting the interpreter to the first answer. Each round's ratio is to that round's bare start."""
    cases = {
        "bare": ("bare.handler", {}),
        "/health": ("app.api", request("GET", "/health")),
        "check": ("app.api", request("POST", "/v1/check", {"subjects": [account(1)]})),
    }
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in cases}
    chance = random.Random(0)
    for _ in range(ROUNDS):
        for name, (handler, event) in chance.sample(list(cases.items()), len(cases)):
            started = time.perf_counter()
            with closing(start(handler)) as function:
                _answer(function, event)
                times[name].append((time.perf_counter() - started, function.cpu_seconds))
    bare = times.pop("bare")
    for name, ours in times.items():
        for index, clock in enumerate(("elapsed", "CPU")):
            pairs = [(it[index], theirs[index]) for it, theirs in zip(ours, bare, strict=True)]
            ms, bare_ms = (1000 * statistics.median(each) for each in zip(*pairs, strict=True))
            ratio = statistics.median(it / theirs for it, theirs in pairs)
            title = f"Cold start to a first {name}, against the libraries ({clock})"
            yield Figure(title, ratio, "×", f"{ms:.0f} ms against {bare_ms:.0f}", most=1.25)


def peak_memory(start: Start, request: Request, deployed: Deployment) -> Figure:
    """One process serves them all, as a warm function would."""
    with closing(start("app.api")) as function:
        peaks = []
        for name, event in _heaviest(function, request, deployed):
            _answer(function, event)
            peaks.append((function.peak_megabytes(), name))
    most, name = max(peaks, key=lambda peak: peak[0])
    return Figure("Peak memory of the API function", most, " MB", f"on {name}", most=256)


def _heaviest(function: Function, request: Request, deployed: Deployment) -> Iterator[tuple[str, Event]]:
    def new_list() -> str:
        return str(_answer(function, request("POST", "/v1/lists", {"name": "A list"}))["id"])

    ann, subjects = deployed.caller("ann"), [f"u{number}@host{number}.example" for number in range(60)]
    for _ in range(limits.SUBSCRIPTIONS_PER_LIST - 1):
        deployed.fill(ann, [*subjects, *(it.partition("@")[2] for it in subjects)], list_id := new_list())
        _answer(function, request("POST", "/v1/lists/me/subscriptions", {"list": list_id}))
    yield "a check of the most look-ups", request("POST", "/v1/check", {"subjects": subjects})

    wide, long_rules = "🚫" * limits.TEXT_CHARACTERS, f"/v1/lists/{new_list()}"
    for batch in range(20):
        rules = [{"target": account(25 * batch + n), "comment": wide, "note": wide} for n in range(25)]
        yield "a megabyte of rules", request("POST", f"{long_rules}/rules", {"rules": rules})
    yield "a page of the longest rules", request("GET", f"{long_rules}/rules?limit={limits.PAGE_MAX}")
    yield "an export of the longest rules", request("GET", f"{long_rules}/export")

    deployed.fill(ann, map(account, range(LARGE_LIST)))
    yield f"an export of {LARGE_LIST:,} rules", request("GET", "/v1/lists/me/export")
    yield "an export of all of one's data", request("GET", "/v1/me/export")

    rows = range(limits.IMPORT_ROWS - 1)
    table = "#domain,#severity,#public_comment\n" + "".join(f"h{n}.example,suspend,🚫 {n:08}\n" for n in rows)
    document = json.dumps([{"domain": f"h{n}.example", "n": []} for n in rows])
    for name, file in (("CSV", table), ("JSON", document)):
        yield (
            f"the largest {name} import",
            request("POST", "/v1/lists/me/imports?mode=replace", file.encode()),
        )


def _request(token: str, method: str, url: str, body: Any = b"") -> Event:
    is_file = isinstance(body, bytes)
    media = "application/octet-stream" if is_file else "application/json"
    data = body if is_file else json.dumps(body, ensure_ascii=False).encode()
    return gateway_event(method, url, {"Authorization": f"Bearer {token}", "Content-Type": media}, data)


def _answer(function: Function, event: Event) -> Any:
    answer = function.invoke(event)
    if answer["statusCode"] >= 400:
        raise RuntimeError(f"{event['path']} answered {answer['body']}\n{function.log()[-2000:]}")
    return json.loads(answer["body"]) if answer["statusCode"] == 201 else None


if __name__ == "__main__":
    show(measure())
