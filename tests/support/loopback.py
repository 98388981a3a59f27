"""A recording HTTP server on loopback.

with LoopbackServer() as server:
    server.queue(Reply(500), Reply(429, headers={"Retry-After": "5"}))  # then server.respond, 200 by default
    Outbound(LOOPBACK).request("POST", server.url + "/hook", deadline=5, max_bytes=100)
    assert server.requests[0].path == "/hook"
"""

import json
import socket
import socketserver
import ssl
import threading
from collections import deque
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler
from ipaddress import ip_address, ip_network
from urllib.parse import parse_qs, urlsplit

from chalicelib.outbound.responses import Headers

LOOPBACK = (ip_network("127.0.0.0/8"),)


@dataclass
class Request:
    method: str
    target: str
    headers: Headers
    body: bytes

    @property
    def path(self):
        return urlsplit(self.target).path

    @property
    def query(self):
        return parse_qs(urlsplit(self.target).query)

    def json(self):
        return json.loads(self.body)


@dataclass
class Reply:
    status: int = 200
    body: bytes | str = b""
    headers: dict = field(default_factory=dict)

    @classmethod
    def json(cls, value, status=200, headers=None):
        return cls(status, json.dumps(value), {"Content-Type": "application/json", **(headers or {})})


@dataclass
class Raw:
    """Bytes sent as they are, with a pause after each piece. Then it hangs up, or stalls until closed."""

    pieces: Iterable[bytes] = ()
    pause: float = 0
    stall: bool = False


class LoopbackServer:
    """Answers with queued replies first, then with ``respond``: a reply, or a function of the request."""

    def __init__(self, respond=None, *, tls=None, host="127.0.0.1"):
        assert ip_address(host).is_loopback
        self.respond = respond or Reply()
        self.requests = []
        self.closing = threading.Event()
        self._queued = deque()
        self._arrived = threading.Condition()
        self._server = _Server((host, 0), _Handler)
        self._server.owner, self._server.tls = self, tls
        self.port = self._server.server_address[1]
        self.url = f"{'https' if tls else 'http'}://{host}:{self.port}"
        threading.Thread(target=self._server.serve_forever, args=[0.005], daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def queue(self, *replies):
        self._queued.extend(replies)

    def wait_for(self, count, seconds=10):
        """The requests so far, once there are at least ``count``."""
        with self._arrived:
            arrived = self._arrived.wait_for(lambda: len(self.requests) >= count, seconds)
            assert arrived, f"{len(self.requests)} of {count} requests arrived"
            return list(self.requests)

    def answer(self, request):
        with self._arrived:
            self.requests.append(request)
            reply = self._queued.popleft() if self._queued else self.respond
            self._arrived.notify_all()
        return reply(request) if callable(reply) else reply


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 128

    def finish_request(self, request, client_address):
        with (
            suppress(ConnectionError, ssl.SSLError),  # clients hang up on purpose
            self.tls.wrap_socket(request, server_side=True) if self.tls else request as connection,
        ):
            super().finish_request(connection, client_address)


class _Handler(BaseHTTPRequestHandler):
    def _serve(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        reply = self.server.owner.answer(
            Request(self.command, self.path, Headers(self.headers.items()), body)
        )
        (self._send_raw if isinstance(reply, Raw) else self._send)(reply)

    do_GET = do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = _serve

    def _send(self, reply):
        body = reply.body.encode() if isinstance(reply.body, str) else reply.body
        self.send_response_only(reply.status)
        for name, value in {"Content-Length": len(body), **reply.headers}.items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def _send_raw(self, reply):
        closing = self.server.owner.closing
        for piece in reply.pieces:
            self.wfile.write(piece)
            if closing.wait(reply.pause):
                return
        if reply.stall:
            closing.wait()

    def log_message(self, *_):
        pass


def resolver(*names, address="127.0.0.1"):
    """Stands in for DNS: these names are on loopback, and no other exists."""
    return lambda host: [address] if host in names else []


def free_ports(count):
    with ExitStack() as stack:
        return [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)
        ]
