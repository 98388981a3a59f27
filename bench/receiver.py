"""A webhook endpoint on loopback, which keeps the events that it gets."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from .harness import serving


@contextmanager
def receiver() -> Iterator[tuple[str, list[Any]]]:
    events: list[Any] = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            with suppress(ValueError, OSError):  # its sender was killed
                events.append(json.loads(self.rfile.read(int(self.headers["Content-Length"] or 0))))
                self.send_response_only(204)
                self.end_headers()

    with serving(server := ThreadingHTTPServer(("127.0.0.1", 0), Hook)):
        yield f"http://127.0.0.1:{server.server_port}/hook", events
