"""Many clients on several tenants at once: no 5xx, nothing leaked, memory flat."""

import random
import re
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Any

from .harness import Http, Refused, deployment, resident_megabytes
from .report import Figure, show

CLIENTS, TENANTS = 32, 4
_MARK = re.compile(rb"client(\d+)-")


class Visitor:
    """Everything that it stores bears its number, so that another's number in an answer is a leak."""

    def __init__(self, number: int, http: Http) -> None:
        self.number, self.http = number, http
        self.me = http.json("GET", "/v1/me")
        self.tally: Counter[str] = Counter()
        self._chance = random.Random(number)

    def visit(self, neighbours: list["Visitor"], deadline: float) -> None:
        with closing(self.http):
            while time.monotonic() < deadline:
                self._round(self._chance.choice([it for it in neighbours if it is not self]))

    def _round(self, other: "Visitor") -> None:
        account = f"https://bad.example/users/client{self.number}-{self._chance.randrange(300)}"
        self._ask("POST", self.me["outbox"], {"type": "Block", "object": account})
        self.tally["wrong verdicts"] += b'"block"' not in self._ask(
            "POST", "/v1/check", {"subjects": [account]}
        )
        for url in (
            "/v1/me",
            f"{self.me['blocks']}?page=true",
            "/v1/in-force",
            "/v1/lists/me/rules?q=client",
        ):
            self._ask("GET", url)
        self._ask("GET", f"{other.me['blocked']}?page=true", expect=404)
        self._ask("POST", "/v1/check", {"owner": other.me["id"], "subjects": [account]}, expect=403)
        if self._chance.random() < 0.5:
            self._ask("DELETE", f"/v1/lists/me/rules?target={account}")

    def _ask(self, method: str, url: str, body: Any = None, expect: int = 200) -> bytes:
        try:
            status, answer = 200, self.http.send(method, url, body)
        except Refused as refusal:
            status, answer = refusal.status, b""
        self.tally["requests"] += 1
        self.tally["5xx and other wrong statuses"] += status != expect
        self.tally["leaks"] += any(int(number) != self.number for number in _MARK.findall(answer))
        return answer


def measure(seconds: float = 60) -> list[Figure]:
    with deployment() as deployed, ThreadPoolExecutor(CLIENTS) as pool:
        callers = [deployed.caller(f"client{n}-", tenant=f"town{n % TENANTS}") for n in range(CLIENTS)]
        visitors = [Visitor(number, deployed.http(caller)) for number, caller in enumerate(callers)]
        visits = [pool.submit(it.visit, visitors, time.monotonic() + seconds) for it in visitors]
        time.sleep(seconds / 2)
        halfway = resident_megabytes(deployed.pid)
        for visit in visits:
            visit.result()
        at_the_end = resident_megabytes(deployed.pid)
    tally = {name: sum(it.tally[name] for it in visitors) for name in visitors[0].tally}
    requests = tally.pop("requests")
    memory = f"{halfway:.0f} MB, then {at_the_end:.0f} MB"
    return [
        Figure(f"requests from {CLIENTS} clients", requests, "", f"{requests / seconds:,.0f} a second"),
        *(Figure(name, number, "", most=0) for name, number in tally.items()),
        Figure("memory at the end, against halfway", at_the_end / halfway, "×", memory, most=1.1),
    ]


if __name__ == "__main__":
    show(measure())
