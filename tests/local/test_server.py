"""The embedded server over a real socket."""

import json
import socket
import time
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from tests.support.live import serving
from tests.support.world import MAL


@pytest.fixture
def connection(embedded):
    with serving(embedded, workers=False) as url:
        connection = HTTPConnection(urlsplit(url).netloc, timeout=20)
        yield connection
        connection.close()


def ask(connection, method, path, body=None, **headers):
    connection.request(method, path, body, {name.replace("_", "-"): it for name, it in headers.items()})
    response = connection.getresponse()
    return response, response.read()


def test_a_chunked_body_is_read_and_the_connection_kept(embedded, connection):
    bearer = f"Bearer {embedded.actor().token}"
    chunks = iter([b'{"rules": [{"target": ', json.dumps(MAL).encode(), b"}]}"])
    assert ask(connection, "POST", "/v1/lists/me/rules", chunks, Authorization=bearer)[0].status == 200
    assert embedded.actor().targets() == [MAL]
    first = connection.sock
    response, body = ask(connection, "DELETE", "/v1/lists/me/rules?all=true", Authorization=bearer)
    assert (response.status, body, embedded.actor().targets()) == (204, b"", [])
    assert connection.sock is first


def test_head_answers_like_get_without_the_body(connection):
    response, body = ask(connection, "HEAD", "/health")
    assert (response.status, body) == (200, b"")
    assert int(response.getheader("content-length")) == len(ask(connection, "GET", "/health")[1])


def test_a_browser_on_another_origin_is_let_in(connection):
    preflight, _ = ask(connection, "OPTIONS", "/v1/lists/me/rules", Origin="https://app.example")
    assert "DELETE" in preflight.getheader("access-control-allow-methods")
    assert "Authorization" in preflight.getheader("access-control-allow-headers")
    for path in ("/v1/me", "/nowhere"):
        assert ask(connection, "GET", path)[0].getheader("access-control-allow-origin") == "*"


def test_an_oversized_body_is_refused_with_its_limit(embedded, connection):
    bearer = f"Bearer {embedded.actor().token}"
    response, body = ask(connection, "POST", "/v1/check", b" " * 6_000_000, Authorization=bearer)
    assert response.status == 413 and "1 MiB" in json.loads(body)["detail"]
    assert ask(connection, "GET", "/health")[0].status == 200


@pytest.mark.parametrize(
    ("sent", "status"),
    [
        (b"nonsense\r\n\r\n", b" 400 "),
        (b"POST /v1/check HTTP/1.1\r\nContent-Length: 9999999999\r\n\r\n", b" 413 "),
        # Waitress alone would take a minute over these two, and hang up on the third without a word.
        (b"GET a://" + b"a" * 60_000 + b" x y\r\n\r\n", b" 400 "),
        (b"GET /health HTTP/1.1\r\nA:" + b" " * 60_000 + b"\x7f\r\n\r\n", b" 400 "),
        (b"POST /v1/check HTTP/1.1\r\nContent-Length: " + b"1" * 5000 + b"\r\n\r\n", b" 400 "),
        (b"GET /health HTTP/1.1\r\n" + b"A: b\r\n" * 300 + b"\r\n", b" 400 "),
        (b"GET /health?" + b"a&" * 5000 + b" HTTP/1.0\r\n\r\n", b" 400 "),
    ],
    ids=lambda it: it[:30].decode(),
)
def test_what_is_not_usable_http_is_a_problem_too(connection, sent, status):
    with socket.create_connection((connection.host, connection.port), timeout=20) as raw:
        raw.sendall(sent)
        head, _, body = raw.makefile("rb").read().partition(b"\r\n\r\n")
    assert status in head and b"application/problem+json" in head
    assert json.loads(body)["status"] == int(status)


def test_a_request_may_arrive_a_byte_at_a_time(connection):
    with socket.create_connection((connection.host, connection.port), timeout=20) as raw:
        raw.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in b"\r\nGET /health HTTP/1.0\r\nHost: a\r\n\r\n":
            raw.sendall(bytes([byte]))
            time.sleep(0.001)
        assert b" 200 " in raw.makefile("rb").readline()


def test_an_answer_larger_than_the_sockets_buffers_arrives_whole(embedded, connection):
    targets = [f"d{number}.example" for number in range(400)]
    for start in range(0, 400, 100):
        embedded.actor().put(*targets[start : start + 100], comment="x" * 5000, note="y" * 5000)
    bearer = f"Bearer {embedded.actor().token}"
    for _ in range(2):
        _, body = ask(connection, "GET", "/v1/lists/me/export", Authorization=bearer)
        assert [rule["target"] for rule in json.loads(body)["rules"]] == targets[::-1]
