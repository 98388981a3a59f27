"""How soon a webhook hears, and what idle workers cost: ``python -m bench.webhooks [ROWS]``."""

import json
import os
import statistics
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from pathlib import Path

from chalicelib.domain.times import parse_time

from .harness import Deployment, Http, account, deployment, serving
from .report import Figure, show

_BETWEEN_BLOCKS = 0.1
_PATIENCE = 600
_IDLE_SECONDS = 20
_numbers = count()


class Endpoint(ThreadingHTTPServer):
    """Notes when it first hears of each target. Requests to /stall get no answer."""

    request_queue_size = 128

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.heard: dict[str, float] = {}
        self.lags: list[float] = []  # of each event, since its timestamp
        self.answering, self.closing = threading.Event(), threading.Event()
        self.answering.set()

    def wait_for(self, target: str) -> float:
        deadline = time.time() + _PATIENCE
        while target not in self.heard:
            if time.time() > deadline:
                raise TimeoutError(target)
            time.sleep(0.01)
        return self.heard[target]


class _Handler(BaseHTTPRequestHandler):
    server: Endpoint

    def do_POST(self) -> None:
        event, now = json.loads(self.rfile.read(int(self.headers["Content-Length"]))), time.time()
        if self.path == "/stall":
            self.server.closing.wait()
            return
        self.server.lags.append(now - parse_time(event["timestamp"]))
        for rule in event["data"]["added"]:
            self.server.heard.setdefault(rule["target"], now)
        if self.server.answering.is_set():
            self.send_response_only(204)
            self.end_headers()
        else:
            self.server.closing.wait()


def measure(rows: int = 100_000) -> Iterator[Figure]:
    with deployment() as deployed, _endpoint() as endpoint:
        server, ann = deployed.http(deployed.server()), deployed.http(deployed.caller("ann"))
        server.send("POST", "/v1/webhooks", {"url": endpoint.url})
        yield _latency("on a quiet server", endpoint, dict(_block(ann) for _ in range(100)))
        yield from _idling(deployed)
        yield from _during_an_import(ann, endpoint, rows)
        yield _after_a_kill(deployed, endpoint)

        server = deployed.http(deployed.server())  # the kill closed its connection
        for _ in range(9):
            server.send("POST", "/v1/webhooks", {"url": f"{endpoint.url}/stall"})
        actors = [deployed.http(deployed.caller(f"user{number}")) for number in range(100)]
        yield _latency("beside 9 that never answer", endpoint, dict(map(_block, actors)))


@contextmanager
def _endpoint() -> Iterator[Endpoint]:
    with serving(endpoint := Endpoint()):
        try:
            yield endpoint
        finally:
            endpoint.closing.set()


def _block(actor: Http) -> tuple[str, float]:
    """The target, and when the request was sent."""
    time.sleep(_BETWEEN_BLOCKS)
    target, sent = account(next(_numbers), "single"), time.time()
    actor.send("POST", "/v1/lists/me/rules", {"rules": [{"target": target}]})
    return target, sent


def _latency(when: str, endpoint: Endpoint, blocks: dict[str, float]) -> Figure:
    waits = [1000 * (endpoint.wait_for(target) - sent) for target, sent in blocks.items()]
    detail = f"the slowest of {len(waits)}; median {statistics.median(waits):.0f} ms"
    return Figure(f"From a block to its webhook, {when}", max(waits), " ms", detail, most=1000)


def _during_an_import(actor: Http, endpoint: Endpoint, rows: int) -> Iterator[Figure]:
    """The blocks go into the very list that is being imported into."""
    domains, started = [f"bulk{number}.example" for number in range(rows)], time.time()
    job = actor.json("POST", "/v1/lists/me/imports", "\n".join(domains).encode())
    blocks = dict([_block(actor)])
    while actor.json("GET", f"/v1/jobs/{job['id']}")["state"] == "running":
        blocks.update([_block(actor)])
    took = time.time() - started
    yield _latency(f"during an import of {rows:,}", endpoint, blocks)
    for domain in domains:
        endpoint.wait_for(domain)
    yield Figure("The latest of that import's own events", max(endpoint.lags), " s", f"it took {took:.0f} s")


def _after_a_kill(deployed: Deployment, endpoint: Endpoint) -> Figure:
    endpoint.answering.clear()
    target, _ = _block(deployed.http(deployed.caller("ann")))
    endpoint.wait_for(target)
    deployed.kill()
    killed = time.time()
    del endpoint.heard[target]
    endpoint.answering.set()
    deployed.start()
    return Figure("From a SIGKILL in mid-delivery to the next try", endpoint.wait_for(target) - killed, " s")


def _idling(deployed: Deployment) -> Iterator[Figure]:
    """Only where /proc tells."""
    stat = Path(f"/proc/{deployed.pid}/stat")

    def seconds() -> float:
        user, system = stat.read_text().rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    if stat.exists():
        before = seconds()
        time.sleep(_IDLE_SECONDS)
        yield Figure("An idle server's share of one core", 100 * (seconds() - before) / _IDLE_SECONDS, "%")


if __name__ == "__main__":
    show(measure(*map(int, sys.argv[1:])))
