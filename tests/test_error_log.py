"""What the manual tells the operator to watch for is logged as an ERROR, and names nobody."""

import json

import pytest

from tests.support.connecting import Link, towns_server
from tests.support.files import imported, mirror_of
from tests.support.loopback import LoopbackServer, Reply
from tests.support.receiver import Receiver
from tests.support.world import MAL


def a_webhook_fails(world):
    with Receiver(world.server(), Reply(500)):
        world.actor().put(MAL)
        world.settle()


def a_mirror_fails(world):
    with LoopbackServer() as server:
        mirror_of(world.actor(), server, Reply(500))


def a_connection_fails(world):
    with towns_server(world) as server:
        link = Link(world.actor()).connect(server, server.add("ann"))
    link.sync()


def someone_makes_a_mistake(world):
    world.actor().put("not a target", expect=400)
    world.nobody.get("/v1/me", expect=401)
    assert imported(world.actor(), "spam.example\nnot a target")["skipped"]


@pytest.mark.parametrize(
    ("happening", "events"),
    [
        (a_webhook_fails, {"webhook.failed"}),
        (a_mirror_fails, {"mirror.failed"}),
        (a_connection_fails, {"connection.failed"}),
        (someone_makes_a_mistake, set()),
    ],
)
def test_what_is_an_error(embedded, caplog, happening, events):
    happening(embedded)
    errors = [record for record in caplog.records if record.levelname == "ERROR"]
    assert {record.msg for record in errors} == events
    logged = json.dumps([record.fields for record in errors])
    assert ".example" not in logged and "127.0.0.1" not in logged
