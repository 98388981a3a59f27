import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from standardwebhooks import WebhookVerificationError

from chalicelib.domain.times import DAY, HOUR
from chalicelib.services.core.events import EVENT_TYPES
from chalicelib.services.webhooks.endpoints import WEBHOOKS_PER_SCOPE
from tests.support.contract import document
from tests.support.loopback import Reply
from tests.support.world import MAL

NEW = {"url": "https://hooks.example/in?key=hunter2"}  # never looked up: these get no event


def test_the_secret_is_shown_once(world):
    server = world.server()
    answer = server.post("/v1/webhooks", NEW, expect=201)
    made = answer.json
    assert made.pop("secret").startswith("whsec_")
    assert (made["url"], made["state"], made["events"]) == (NEW["url"], "active", list(EVENT_TYPES))
    assert server.get(answer.headers["location"]).json == made
    assert server.listing("/v1/webhooks") == [made]


def test_neither_secret_nor_url_is_stored_in_the_clear(world):
    made = world.server().post("/v1/webhooks", NEW, headers={"Idempotency-Key": "1"}).json
    rotated = world.server().post(f"/v1/webhooks/{made['id']}/rotate").json
    stored = json.dumps(world.rows())
    assert made["id"] in stored
    for secret in ("hunter2", made["secret"][6:], rotated["secret"][6:]):
        assert secret not in stored


def test_an_idempotency_key_adds_one_webhook(world):
    first, second = (world.server().post("/v1/webhooks", NEW, headers={"Idempotency-Key": "1"}) for _ in "12")
    assert first.json == second.json
    assert len(world.server().listing("/v1/webhooks")) == world.tenant().webhooks == 1


def test_each_scope_sees_only_its_own(world):
    owners = [world.server(), world.admin(), world.server("city")]
    ids = [owner.post("/v1/webhooks", NEW).json["id"] for owner in owners]
    assert [[it["id"] for it in owner.listing("/v1/webhooks")] for owner in owners] == [[it] for it in ids]
    world.admin().delete(f"/v1/webhooks/{ids[0]}", expect=404)
    world.server().delete(f"/v1/webhooks/{ids[1]}", expect=404)


@pytest.mark.parametrize(
    ("body", "hint"),
    [
        ({}, "url is required"),
        ({"url": 7}, "must be a string"),
        ({"url": "hooks.example"}, "https://"),
        ({"url": "http://hooks.example/"}, "Use https://"),
        ({"url": "https://127.0.0.1/"}, "not a public address"),
        ({"url": "https://ann:secret@hooks.example/"}, "password"),
        ({"url": "https://hooks.example/" + "é" * 1100}, "2048 bytes"),
        (NEW | {"events": []}, "leave it out"),
        (NEW | {"events": "list.changed"}, "must be a list"),
        (NEW | {"events": [["list.changed"]]}, "strings only"),
        (NEW | {"events": ["list.change"]}, "Use: list.changed"),
        (NEW | {"secret": "mine"}, "not a field"),
    ],
)
def test_bad_settings_are_refused_with_the_reason(embedded, body, hint):
    embedded.configure(allow_outbound=())
    server = embedded.server()
    path = server.post("/v1/webhooks", NEW).headers["location"]
    with embedded.unchanged():
        assert hint in server.post("/v1/webhooks", body, expect=400).detail
        assert not body or hint in server.patch(path, body, expect=400).detail


def test_the_limit_holds_in_a_race_and_an_admin_cannot_use_up_the_servers(embedded):
    admin = embedded.admin()
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: admin.attempt("POST", "/v1/webhooks", NEW), range(12)))
    assert sorted(answer.status for answer in answers) == [201] * 10 + [400] * 2
    assert all("at most 10" in answer.detail for answer in answers if answer.status == 400)
    embedded.server().post("/v1/webhooks", NEW, expect=201)
    assert embedded.tenant().webhooks == 11


def test_an_event_reaches_as_many_webhooks_as_a_tenant_can_have(embedded, receiver):
    hook = receiver(embedded.server())
    for owner in [embedded.server()] * (WEBHOOKS_PER_SCOPE - 1) + [embedded.admin()] * WEBHOOKS_PER_SCOPE:
        owner.post("/v1/webhooks", {"url": hook.url})
    embedded.admin().put(MAL)
    embedded.settle()
    assert len(hook.requests) == 2 * WEBHOOKS_PER_SCOPE


def test_deleting_stops_retries_and_removes_the_log(world, receiver):
    hook = receiver(world.server(), Reply(500))
    world.actor().put(MAL)
    world.settle()
    world.server().delete(hook.path, expect=204)
    world.server().get(hook.path, expect=404)
    world.wait(HOUR)
    assert len(hook.requests) == 1
    assert hook.id not in json.dumps(world.rows())


def test_with_no_webhook_left_no_event_is_queued(world, receiver):
    world.server().delete(receiver(world.server()).path)
    world.settle()
    world.actor().put(MAL)
    assert not world.queued()


def test_both_secrets_verify_until_the_overlap_ends(world, receiver):
    hook = receiver(world.server())
    rotated = world.server().post(f"{hook.path}/rotate").json
    assert world.time_in(DAY - 60) < rotated["previousSecretExpires"] < world.time_in(DAY + 60)
    world.actor().put(MAL)
    world.settle()
    assert hook.events() == hook.events(rotated["secret"]) != []

    world.later(DAY + 1)
    world.actor().remove(MAL)
    world.settle()
    assert len(hook.events(rotated["secret"])) == 2
    assert "previousSecretExpires" not in hook.describe()
    with pytest.raises(WebhookVerificationError):
        hook.events()


def test_rotating_without_overlap_ends_every_earlier_secret(embedded, receiver):
    hook = receiver(embedded.server())
    hook.owner.post(f"{hook.path}/rotate", {"overlap": HOUR})
    newest = hook.owner.post(f"{hook.path}/rotate", {"overlap": 0}).json["secret"]
    hook.owner.post(f"{hook.path}/rotate", {"overlap": 8 * DAY}, expect=400)
    embedded.actor().put(MAL)
    embedded.settle()
    assert len(hook.events(newest)) == len(hook.requests[0].headers["webhook-signature"].split()) == 1


def test_the_api_description_names_every_type_of_event():
    assert document()["components"]["schemas"]["EventType"]["enum"] == list(EVENT_TYPES)
