import subprocess
import sys

import pytest

from chalicelib.client import (
    BadAnswer,
    Client,
    Conflict,
    Invalid,
    NotFound,
    RateLimited,
    Unavailable,
    Unreachable,
)
from tests.support.loopback import LoopbackServer, Raw, Reply


def problem(status, detail="No.", **headers):
    return Reply.json(
        {"detail": detail}, status, {name.replace("_", "-"): it for name, it in headers.items()}
    )


@pytest.fixture
def service():
    with LoopbackServer() as server:
        yield server


@pytest.fixture
def elsewhere():
    with LoopbackServer(Reply(body="bad.example\n")) as server:
        yield server


@pytest.fixture
def pauses(monkeypatch):
    """The client's waits, recorded in place of being waited."""
    waited = []
    monkeypatch.setattr("chalicelib.client.transport.sleep", waited.append)
    return waited


@pytest.fixture
def client(service, pauses):
    with Client(f"{service.url}/stage/", "secret", retries=3) as client:
        yield client


def test_importing_it_brings_in_nothing_of_the_servers():
    heavy = "{'chalice', 'boto3', 'botocore', 'pynamodb', 'jwt', 'click', 'yaml'}"
    code = f"import sys, chalicelib.client; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_a_post_is_retried_under_one_key_and_waits_as_told(client, service, pauses):
    running = problem(409, "A request with this Idempotency-Key is still running. Try again shortly.")
    service.queue(problem(429, Retry_After="7"), Raw(), running, Reply.json({"id": "new"}, 201))
    assert client.lists.add("Spam").id == "new"
    assert (len(pauses), pauses[0]) == (3, 7)
    assert len({request.headers["idempotency-key"] for request in service.requests}) == 1

    service.queue(Reply.json({"id": "another"}, 201))
    client.lists.add("Spam")
    assert service.requests[-1].headers["idempotency-key"] != service.requests[0].headers["idempotency-key"]


def test_retries_end(client, service):
    service.respond = problem(503, "Storage is unavailable.", X_Request_Id="r1", Retry_After="soon")
    with pytest.raises(Unavailable, match="Storage is unavailable") as raised:
        client.me.describe()
    assert (raised.value.status, raised.value.request_id, len(service.requests)) == (503, "r1", 4)


@pytest.mark.parametrize(
    ("reply", "error"),
    [
        (problem(429, Retry_After="3600"), RateLimited),
        (problem(409), Conflict),
        (Reply(500, "<html>"), Unavailable),
        (Reply(200, "<html>"), BadAnswer),
    ],
)
def test_what_another_try_cannot_mend_is_raised_at_once(client, service, pauses, reply, error):
    service.respond = reply
    with pytest.raises(error):
        client.me.describe()
    assert not pauses


def test_a_delete_whose_answer_was_lost_succeeds(client, service):
    service.respond = problem(404)
    service.queue(Raw())
    client.lists.remove("gone")
    with pytest.raises(NotFound):
        client.lists.remove("gone")


def test_no_answer_names_the_origin_and_no_target(client, service):
    service.respond = Raw()
    with pytest.raises(Unreachable, match=service.url) as raised:
        client.me.remove("mal@bad.example")
    assert "bad.example" not in str(raised.value)


def test_a_next_link_cannot_take_the_token_elsewhere(client, service, elsewhere):
    service.queue(
        Reply.json({"items": [], "next": f"{elsewhere.url}/x?cursor=2"}), Reply.json({"items": [1]})
    )
    assert list(client.me.rules()) == [1]
    assert (service.requests[1].target, elsewhere.requests) == ("/stage/v1/lists/me/rules?cursor=2", [])


def test_a_redirect_is_not_followed(client, service, elsewhere):
    service.respond = Reply(307, headers={"Location": elsewhere.url})
    with pytest.raises(BadAnswer, match=f"redirects to {elsewhere.url}"):
        client.me.describe()
    assert elsewhere.requests == []


def test_an_id_cannot_add_steps_to_the_path(client, service):
    service.respond = Reply(204)
    client.lists.remove("me/rules?all=true")
    assert service.requests[0].target == "/stage/v1/lists/me%2Frules%3Fall%3Dtrue"
    for id in ("", ".."):
        with pytest.raises(Invalid):
            client.me.shares.remove(id)


@pytest.mark.parametrize(
    "url", ["blocks.example", "ftp://blocks.example", "https://a:b@blocks.example", "http://["]
)
def test_a_bad_url_is_refused(url):
    with pytest.raises(Invalid, match="Write it like"):
        Client(url)


def test_a_bad_token_is_refused_without_being_shown():
    with pytest.raises(Invalid) as raised:
        Client("https://blocks.example", "secret\nX-More: 1")
    assert "secret" not in str(raised.value)
