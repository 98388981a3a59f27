"""Every address here, refused or not, is a loopback server that the test started."""

import gzip
import socket
import ssl
import threading
from concurrent.futures import ThreadPoolExecutor
from ipaddress import ip_network
from itertools import chain, repeat

import pytest

from chalicelib.outbound import errors
from chalicelib.outbound.client import Outbound
from tests.support.certificates import self_signed
from tests.support.loopback import LOOPBACK, LoopbackServer, Raw, Reply, resolver

NAME = "hooks.test"
OK = b"HTTP/1.1 200 OK\r\n"
GZIP = {"Content-Encoding": "gzip"}
FIRST_ADDRESS_ONLY = [ip_network("127.0.0.1/32")]


@pytest.fixture
def server():
    with LoopbackServer() as server:
        yield server


@pytest.fixture
def other():
    with LoopbackServer(host="127.0.0.2") as server:
        yield server


@pytest.fixture
def secure(tmp_path):
    certificate = tmp_path / "certificate.pem"
    with LoopbackServer(tls=self_signed([NAME], certificate)) as server:
        trusting = ssl.create_default_context(cafile=certificate)
        server.client = Outbound(LOOPBACK, resolver(NAME, "other.test"), trusting)
        server.url = f"https://{NAME}:{server.port}"
        yield server


def send(url, client=None, method="GET", **options):
    client = client or Outbound(LOOPBACK, resolver(NAME))
    return client.request(method, url, **{"deadline": 10, "max_bytes": 1000, **options})


def moved(location):
    return Reply(302, headers={"Location": location})


def test_a_request_and_its_answer(server):
    server.queue(Reply(418, "tea", {"ETag": "1"}))
    url = f"http://{NAME}:{server.port}/a?b=c"
    response = send(url, method="POST", body=b"hello", headers={"X-Sign": "s"})
    assert (response.status, response.body, response.headers["etag"], response.url) == (418, b"tea", "1", url)
    [seen] = server.requests
    assert (seen.method, seen.target, seen.body, seen.headers["x-sign"]) == ("POST", "/a?b=c", b"hello", "s")
    assert seen.headers["Host"] == f"{NAME}:{server.port}"


def test_threads_get_their_own_answers(server):
    server.respond = lambda request: Reply(body=request.path)
    client, paths = Outbound(LOOPBACK, resolver()), [f"/{number}" for number in range(24)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda path: send(server.url + path, client).body.decode(), paths)) == paths


def test_a_name_is_judged_by_its_address(secure):
    with pytest.raises(errors.Refused, match="no public address") as raised:
        send(secure.url, Outbound([], resolver(NAME)))
    assert "127." not in str(raised.value)
    assert not secure.requests


def test_only_permitted_addresses_of_a_name_are_dialled(other):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", other.port))
        addresses = ["127.0.0.1", "127.0.0.2"]
        with pytest.raises(errors.Unreachable, match="did not accept"):
            send(f"http://{NAME}:{other.port}", Outbound(FIRST_ADDRESS_ONLY, lambda _: addresses))
        assert not other.requests
        assert send(f"http://{NAME}:{other.port}", Outbound(LOOPBACK, lambda _: addresses)).ok


def test_a_name_is_looked_up_once_for_each_connection(server):
    answers = [["127.0.0.1"]]
    assert send(f"http://{NAME}:{server.port}", Outbound(LOOPBACK, lambda _: answers.pop())).ok


def test_an_unknown_name():
    with pytest.raises(errors.Unreachable, match="could not be resolved"):
        send("https://unknown.test/")


def test_proxies_in_the_environment_are_ignored(server, other, monkeypatch):
    for name in ["http_proxy", "HTTP_PROXY", "all_proxy"]:
        monkeypatch.setenv(name, other.url)
    monkeypatch.setenv("no_proxy", "")
    assert send(server.url).ok
    assert not other.requests


@pytest.mark.parametrize("headers", [{"A": "s3cret\r\nB: c"}, {"A": "s3cret☃"}, {"A b": "s3cret"}])
def test_a_bad_header_is_refused_unquoted(server, headers):
    with pytest.raises(errors.Refused) as raised:
        send(server.url, headers=headers)
    assert "s3cret" not in str(raised.value)


def test_malformed_headers_do_not_put_the_url_in_the_log(server, caplog):
    caplog.set_level("DEBUG")
    server.queue(Raw([OK + b"Content-Length: 0\r\nno colon\r\n\r\n"]))
    send(server.url + "/s3cret")
    assert "s3cret" not in caplog.text


def test_tls_checks_the_name_and_the_issuer(secure, server):
    assert send(secure.url, secure.client).ok
    with pytest.raises(errors.TlsFailed, match="mismatch"):
        send(secure.url.replace(NAME, "other.test"), secure.client)
    with pytest.raises(errors.TlsFailed, match="not trusted"):
        send(secure.url)
    assert len(secure.requests) == 1


def test_the_deadline_covers_the_look_up():
    done = threading.Event()
    with pytest.raises(errors.TimedOut):
        send(f"https://{NAME}/", Outbound([], lambda _: done.wait() and []), deadline=0.05)
    done.set()


def test_the_deadline_covers_the_handshake_and_the_upload():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for scheme in ["https", "http"]:
            url = f"{scheme}://127.0.0.1:{silent.getsockname()[1]}"
            with pytest.raises(errors.TimedOut):
                send(url, method="POST", body=bytes(20_000_000), deadline=0.1)


@pytest.mark.parametrize("start", [b"", OK + b"X: ", OK + b"\r\n", OK + b"Content-Length: 999\r\n\r\n"])
def test_the_deadline_covers_a_slow_drip(server, secure, start):
    for each, client in [(server, None), (secure, secure.client)]:
        each.queue(Raw(chain([start], repeat(b"x")), pause=0.02))
        with pytest.raises(errors.TimedOut):
            send(each.url, client, deadline=0.1)


def test_the_deadline_covers_endless_interim_answers(server):
    server.queue(Raw(repeat(b"HTTP/1.1 100 Continue\r\n\r\n"), pause=0.005))
    with pytest.raises(errors.TimedOut):
        send(server.url, deadline=0.1)


def test_early_hints_are_skipped(server):
    server.queue(Raw([b"HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n", OK + b"\r\nbody"]))
    assert send(server.url).body == b"body"


@pytest.mark.parametrize(("pack", "headers"), [(bytes, {}), (gzip.compress, GZIP)])
def test_the_cap_counts_decompressed_bytes(server, pack, headers):
    server.queue(*[Reply(body=pack(bytes(size)), headers=headers) for size in (1000, 1001, 5_000_000)])
    assert send(server.url).body == bytes(1000)
    for _ in range(2):
        with pytest.raises(errors.ResponseTooLarge, match="1,000 bytes"):
            send(server.url)


BROKEN_BODIES = [
    Raw([OK + b"Content-Length: 9\r\n\r\nshort"]),
    Raw([OK + b"Transfer-Encoding: chunked\r\n\r\n5\r\nshort\r\n"]),
    Reply(body=gzip.compress(b"a.example\n" * 50)[:-6], headers=GZIP),
    Reply(body=b"not gzip", headers=GZIP),
    Reply(body=b"x", headers={"Content-Encoding": "br"}),
]


@pytest.mark.parametrize(
    "reply", [*BROKEN_BODIES, Raw(), Raw([OK + b"Server: x\r\n"]), Raw([b"SSH-2.0\r\n"])]
)
def test_a_broken_answer_is_an_error(server, reply):
    server.queue(reply)
    with pytest.raises(errors.BadResponse):
        send(server.url)


def test_a_body_of_no_stated_length_needs_a_clean_tls_close(secure):
    secure.queue(Raw([OK + b"\r\na.example\n"]))
    with pytest.raises(errors.BadResponse, match="cut short"):
        send(secure.url, secure.client)


@pytest.mark.parametrize("reply", [*BROKEN_BODIES, Reply(body=bytes(2000)), Raw([OK + b"\r\nx"], stall=True)])
def test_with_truncate_the_status_stands_whatever_the_body(server, reply):
    server.queue(reply)
    response = send(server.url, truncate=True, deadline=2 if getattr(reply, "stall", False) else 10)
    assert (response.status, response.truncated) == (200, True)
    assert len(response.body) <= 1000


def test_a_body_can_be_cut_or_ignored(server):
    server.queue(Reply(body="abc"), Reply(body="abcd"), Raw([OK + b"\r\n"], stall=True))
    answers = [send(server.url, truncate=True, max_bytes=size, deadline=3600) for size in (3, 3, 0)]
    assert [(each.body, each.truncated) for each in answers] == [(b"abc", False), (b"abc", True), (b"", True)]


def test_not_modified_has_no_body_whatever_its_headers_say(server):
    server.queue(Reply(304, headers={"Content-Length": 50, **GZIP}))
    assert send(server.url).body == b""


@pytest.mark.parametrize("options", [{}, {"method": "POST", "redirects": 3}])
def test_a_redirect_is_the_answer_unless_a_get_asks_to_follow(server, options):
    server.queue(moved("/next"))
    assert send(server.url, **options).status == 302


def test_credentials_stay_with_their_origin(server, other):
    server.queue(moved("/same"), moved(other.url))
    other.queue(moved(server.url + "/back"))
    headers = {"Authorization": "a", "X-Key": "k", "Accept": "text/csv"}
    assert send(server.url, headers=headers, redirects=3).url == server.url + "/back"
    sent = [[name for name in headers if name in each.headers] for each in server.requests + other.requests]
    assert sent == [list(headers), list(headers), ["Accept"], ["Accept"]]


def test_each_redirect_is_checked(server, other):
    client = Outbound(FIRST_ADDRESS_ONLY, resolver(NAME, address="127.0.0.2"))
    for location in [other.url, f"http://{NAME}:{other.port}", other.url.replace("http", "ftp")]:
        server.queue(moved(location))
        with pytest.raises(errors.Refused):
            send(server.url, client, redirects=1)
    assert not other.requests


def test_a_redirect_never_drops_tls(secure, server):
    secure.queue(moved(server.url))
    with pytest.raises(errors.Refused, match="plain http"):
        send(secure.url, secure.client, redirects=1)


def test_redirects_run_out(server):
    server.respond = moved("/again")
    with pytest.raises(errors.TooManyRedirects):
        send(server.url, redirects=2)
    assert len(server.requests) == 3
