"""What one tenant's large feed and download do to another tenant's checks and blocks, and to memory."""

import statistics
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import count

from chalicelib.domain.limits import MIB

from .harness import Deployment, Http, account, deployment, download, peak_megabytes
from .report import Figure, show

RULES, PULLS = 50_000, 16
_LONG_RULES, _LONG_TEXT = 4800, "x" * 5000  # 48 MB as a file


def _size_of(url: str, token: str | None = None) -> int:
    with download(url, token) as response:
        return sum(map(len, iter(partial(response.read, MIB), b"")))


def _milliseconds(request: Callable[[], object]) -> float:
    started = time.perf_counter()
    request()
    return (time.perf_counter() - started) * 1000


def _waits(other: Http, pulls: list[Future[int]]) -> dict[str, list[float]]:
    """The other tenant blocks and checks, for as long as the pulls last."""
    outbox, waits = other.json("GET", "/v1/me")["outbox"], dict[str, list[float]](block=[], check=[])
    for target in map(account, count()):
        for name, url, body in [
            ("block", outbox, {"type": "Block", "object": target}),
            ("check", "/v1/check", {"subjects": [target]}),
        ]:
            waits[name].append(_milliseconds(partial(other.send, "POST", url, body)))
        if all(pull.done() for pull in pulls):
            break
    return waits


def during_pulls(deployed: Deployment) -> list[Figure]:
    admin, other = deployed.admin(), deployed.http(deployed.caller("cy", tenant="city"))
    deployed.fill(admin, (f"d{n}.example" for n in range(RULES)))
    feed = deployed.http(admin).json("POST", "/v1/lists/instance/feeds", {"acknowledgeRisk": True})
    with ThreadPoolExecutor(PULLS) as pool:
        pulls = [pool.submit(_size_of, f"{feed['secretUrl']}?format=json") for _ in range(PULLS)]
        waits = _waits(other, pulls)
    about = f"{PULLS} pulls of {max(pull.result() for pull in pulls) / 1e6:.0f} MB"
    return [
        Figure(f"another tenant's slowest {name}, during {about}", max(each), " ms", _spread(each), most=250)
        for name, each in waits.items()
    ]


def _spread(waits: list[float]) -> str:
    return f"median {statistics.median(waits):.1f} ms of {len(waits)}"


def during_a_download(deployed: Deployment) -> Figure:
    http = deployed.http(deployed.caller("bo"))
    for start in range(0, _LONG_RULES, 80):
        texts = {"comment": _LONG_TEXT, "note": _LONG_TEXT}
        http.send(
            "POST",
            "/v1/lists/me/rules",
            {"rules": [{"target": account(start + n), **texts} for n in range(80)]},
        )
    deployed.kill()  # so that the peak is the download's
    deployed.start()
    size = _size_of(f"{deployed.url}/v1/lists/me/export?format=json", http.token)
    name = f"peak memory, exporting and sending {size / 1e6:.0f} MB"
    return Figure(name, peak_megabytes(deployed.pid), " MB", most=256)


if __name__ == "__main__":
    with deployment() as deployed:
        show([*during_pulls(deployed), during_a_download(deployed)])
