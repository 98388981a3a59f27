"""One Block on a long list, beside Prosody with its stock mod_blocklist.

Each side is one server process on loopback, with one connection that stays open and a list that is
already that long. The time runs from sending one block to reading its answer, and the cases take turns.
Prosody has its default file storage and its list in memory, no TLS and no rate limit. Its client is a
bare socket that asks for no pushes. It does not sync its files to disk, while Blockroll syncs each write.

Then one change to a long list that the instance inherits. The time runs from the answer to that write
until Prosody refuses a message to a JID that it blocks, with a poll every 50 ms. For comparison,
switching the subscription on makes Prosody fetch the whole table. The two take turns.
"""

import socket
import statistics
import time
from base64 import b64encode
from collections.abc import Iterator
from contextlib import ExitStack, closing

from .harness import Deployment, deployment, medians
from .prosody_server import PASSWORD, PROGRAM, Prosody
from .report import Figure, show
from .speed import Case, actor_with

TIMES_FASTER = {2_000: 2.5, 20_000: 20}
INHERITED = 20_000
_ROUNDS = 80
_CHANGES = 5
_PATIENCE_SECONDS = 120
_NAMESPACES = "xmlns='jabber:client' xmlns:s='http://etherx.jabber.org/streams'"
_HOSTS = """
blockroll_url = "{url}"
blockroll_token = "{token}"
VirtualHost "stock.example"
    modules_enabled = {{ "blocklist" }}
VirtualHost "town.example"
    modules_enabled = {{ "blockroll" }}
"""


class Xmpp:
    """The least of a client, so that nearly all of the time is the server's."""

    def __init__(self, port: int, jid: str) -> None:
        name, host = jid.split("@")
        self._socket = socket.create_connection(("127.0.0.1", port), timeout=120)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        stream = f"<s:stream {_NAMESPACES} to='{host}' version='1.0'>"
        login = b64encode(f"\0{name}\0{PASSWORD}".encode()).decode()
        self._exchange(stream, "</stream:features>")
        self._exchange(
            f"<auth xmlns='urn:ietf:params:xml:ns:xmpp-sasl' mechanism='PLAIN'>{login}</auth>", "/>"
        )
        self._exchange(stream, "</stream:features>")
        self._exchange("<iq type='set' id='b'><bind xmlns='urn:ietf:params:xml:ns:xmpp-bind'/></iq>", "</iq>")

    def block(self, number: int) -> None:
        item = f"<item jid='{address(number, 'new')}'/>"
        answer = self._exchange(
            f"<iq type='set' id='{number}'><block xmlns='urn:xmpp:blocking'>{item}</block></iq>"
        )
        if "type='result'" not in answer:
            raise RuntimeError(answer)

    def is_refused(self, to: str) -> bool:
        """Whether a block stops a message. Without one it fails too, as there is no link to other servers."""
        return "<blocked" in self._exchange(f"<message to='{to}'><body>Hello</body></message>", "</message>")

    def close(self) -> None:
        self._socket.close()

    def _exchange(self, xml: str, until: str = ">") -> str:
        self._socket.sendall(xml.encode())
        answer = ""
        while until not in answer:
            if not (more := self._socket.recv(65536)):
                raise RuntimeError(f"Prosody hung up: {answer}")
            answer += more.decode()
        return answer


def address(number: int, prefix: str = "user") -> str:
    return f"{prefix}{number}@host{number % 997}.example"


def add_users(deployed: Deployment, prosody: Prosody, size: int) -> dict[str, str]:
    """By case, a JID that blocks that many."""
    stock, ours = f"u{size}@stock.example", f"u{size}@town.example"
    for jid in (stock, ours):
        prosody.add_account(jid)
    prosody.add_stock_blocklist(stock, map(address, range(size)))
    deployed.fill(deployed.server().as_actor(f"xmpp:{ours}"), map(address, range(size)))
    return {f"stock {size}": stock, f"module {size}": ours}


def _prosody_for(deployed: Deployment, settings: str = "") -> Prosody:
    (folder := deployed.data.parent / "prosody").mkdir()
    token = deployed.token(deployed.server())
    return Prosody(folder, settings + _HOSTS.format(url=deployed.url, token=token))


def _timings(deployed: Deployment) -> dict[str, float]:
    prosody = _prosody_for(deployed)
    jids = {case: jid for size in TIMES_FASTER for case, jid in add_users(deployed, prosody, size).items()}
    cases: dict[str, Case] = {
        f"http {size}": actor_with(deployed, f"web{size}", size).block for size in TIMES_FASTER
    }
    with prosody, ExitStack() as clients:
        for case, jid in jids.items():
            cases[case] = clients.enter_context(closing(Xmpp(prosody.port, jid))).block
        return medians(cases, _ROUNDS)


def _compared(taken: dict[str, float]) -> Iterator[Figure]:
    for size, target in TIMES_FASTER.items():
        stock, http, module = (taken[f"{case} {size}"] for case in ("stock", "http", "module"))
        name = f"A Block at {size:,} entries, beside mod_blocklist"
        yield Figure(name, stock / http, "×", f"{http:.2f} ms against {stock:.2f} ms", least=target)
        yield Figure("  the same by XMPP, through mod_blockroll", stock / module, "×", f"{module:.2f} ms")


def _until_refused(client: Xmpp, to: str) -> float:
    """Milliseconds."""
    started = time.perf_counter()
    while not client.is_refused(to):
        if time.perf_counter() > started + _PATIENCE_SECONDS:
            raise RuntimeError(f"Prosody never blocked {to}")
        time.sleep(0.01)
    return (time.perf_counter() - started) * 1000


def _inherited_change(deployed: Deployment) -> Figure:
    curator = deployed.caller("cy", tenant="city")
    http, admin = deployed.http(curator), deployed.http(deployed.admin())
    list_id = http.json("POST", "/v1/lists", {"name": "Long", "public": True, "acknowledgeRisk": True})["id"]
    deployed.fill(curator, (f"listed{number}.example" for number in range(INHERITED)), list_id)
    subscriptions = "/v1/lists/instance/subscriptions"
    subscription = f"{subscriptions}/{admin.json('POST', subscriptions, {'list': list_id})['id']}"
    prosody = _prosody_for(deployed, "blockroll_poll_interval = 0.05")
    prosody.add_account("ann@town.example")
    changes, wholes = [], []
    with prosody, closing(Xmpp(prosody.port, "ann@town.example")) as ann:
        _until_refused(ann, "mal@listed0.example")
        for number in range(_CHANGES):
            http.send("POST", f"/v1/lists/{list_id}/rules", {"rules": [{"target": f"a{number}.example"}]})
            changes.append(_until_refused(ann, f"mal@a{number}.example"))
            admin.send("PATCH", subscription, {"mode": "suggest"})
            while ann.is_refused("mal@listed0.example"):
                time.sleep(0.01)
            admin.send("PATCH", subscription, {"mode": "enforce"})
            wholes.append(_until_refused(ann, "mal@listed0.example"))
    change, whole = statistics.median(changes), statistics.median(wholes)
    name = f"One change to {INHERITED:,} inherited rules in Prosody, beside fetching all"
    return Figure(name, whole / change, "×", f"{change:,.0f} ms against {whole:,.0f} ms")


def measure() -> list[Figure]:
    if PROGRAM is None:
        print("Prosody is not installed, so nothing is measured beside it.")
        return []
    with deployment() as deployed:
        figures = list(_compared(_timings(deployed)))
    with deployment() as deployed:
        return [*figures, _inherited_change(deployed)]


if __name__ == "__main__":
    show(measure())
