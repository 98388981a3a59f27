"""Bad input gets a problem that names its cause, and changes nothing."""

import json

import pytest

from chalicelib.domain.errors import Unavailable
from chalicelib.store.table import MAX_SORT_KEY_BYTES
from tests.support.contract import document
from tests.support.routes import ROUTES, SPECIMENS
from tests.support.world import ANN, MAL

BAD_BODIES = [
    (b" ", 400, "not valid JSON"),
    (b'{"a": ', 400, "line 1, column 7"),
    (b"[]", 400, "object"),
    (b"null", 400, "object"),
    (b'{"a": NaN}', 400, "NaN"),
    (b'{"a": 1e999}', 400, "Infinity"),
    (b'{"a": ' + b"9" * 5000 + b"}", 400, "digits"),
    (b'{"a": "\\ud800"}', 400, "surrogate"),
    (b'{"a": "\xff"}', 400, "UTF-8"),
    (b'{"a":' * 33 + b"1" + b"}" * 33, 400, "32 levels"),
    (b"[" * 200_000, 400, "32 levels"),
    (b" " * 2**20 + b"{}", 413, "1 MiB"),
]
WRONG_VALUES = [0, -1.5, True, "", "\x00", "x" * 6000, [], [[]], [None], {}, {"id": {}}]


def takes_json(route):
    body = document()["paths"][route.path][route.method.lower()].get("requestBody", {})
    return route.scopes and "application/json" in body.get("content", ())


JSON_ROUTES = [name for name, route in ROUTES.items() if takes_json(route)]


@pytest.mark.parametrize("name", JSON_ROUTES)
def test_every_route_refuses_a_bad_body(world, name):
    specimen, method = SPECIMENS[name](world), ROUTES[name].method
    with world.unchanged():
        for body, status, cause in BAD_BODIES:
            assert cause in specimen.owner.request(method, specimen.url, body, expect=status).detail
        as_a_form = {"Content-Type": "application/x-www-form-urlencoded"}
        specimen.owner.request(method, specimen.url, specimen.body or {}, headers=as_a_form, expect=415)


def mutations(value):
    yield from WRONG_VALUES
    if isinstance(value, dict):
        yield from (value | {name: wrong} for name in value for wrong in mutations(value[name]))
    elif isinstance(value, list) and value:
        yield from ([wrong] for wrong in mutations(value[0]))


@pytest.mark.parametrize("name", JSON_ROUTES)
def test_no_wrong_type_is_a_500_or_half_applied(embedded, name):
    specimen = SPECIMENS[name](embedded)
    for body in mutations(specimen.body):
        before = embedded.rows()
        answer = specimen.owner.attempt(ROUTES[name].method, specimen.url, body)
        assert answer.status < 400 or (answer.status < 500 and embedded.rows() == before), body


@pytest.mark.parametrize(
    ("activity", "cause"),
    [
        ({"object": MAL}, "type is required"),
        ({"type": ["Block", 7], "object": MAL}, "type must be"),
        ({"type": "Like", "object": MAL}, "The outbox takes"),
        ({"type": "Block"}, "object is required"),
        ({"type": "Block", "object": {"name": "Mal"}}, "object must be an id"),
        ({"type": "Block", "object": [MAL, MAL + "2"]}, "one thing"),
        ({"type": "Block", "object": "bad.example"}, "not an account"),
        ({"type": "Block", "object": "javascript:alert(1)"}, "not an account"),
        ({"type": "Block", "object": MAL, "endTime": "tomorrow"}, "endTime"),
        ({"type": "Block", "object": MAL, "endTime": "2001-01-01T00:00:00Z"}, "expired already"),
        ({"type": "Follow", "object": ANN}, "themselves"),
        ({"type": "Follow", "object": "acct:mal@bad.example"}, "not addresses"),
        ({"type": "Undo", "object": {"type": "Block"}}, "id of the activity"),
    ],
)
def test_a_bad_activity_names_its_fault(world, activity, cause):
    outbox = world.actor().me["outbox"]
    with world.unchanged():
        assert cause in world.actor().post(outbox, activity, expect=400).detail


@pytest.mark.parametrize(
    ("method", "url", "status", "cause"),
    [
        ("GET", "/v1/lists/me/rules?limit=0", 400, "limit"),
        ("GET", "/v1/lists/me/rules?limit=²", 400, "limit"),
        ("GET", "/v1/lists/me/rules?q=%ff", 400, "UTF-8"),
        ("GET", "/v1/lists/me/rules?action=ban", 400, "allow, mute, block"),
        ("GET", "/v1/lists/me/changes?since=-1", 400, "since"),
        ("GET", "/v1/lists/me/changes?since=" + "9" * 2000, 410, "since=0"),
        ("DELETE", "/v1/lists/me/rules?all=yes", 400, "true or false"),
        ("DELETE", "/v1/lists/me/rules?all=true&acton=mute", 400, "acton"),
        ("DELETE", "/v1/lists/me", 400, "named list"),
        ("GET", "/v1/lists/%00/rules", 404, "nothing here"),
        ("GET", "/v1/lists/" + "é" * 3000, 404, "nothing here"),
        ("GET", "/v2/anything", 404, "nothing here"),
        ("PUT", "/v1/lists/me/rules", 405, "DELETE, GET, POST"),
    ],
)
def test_a_bad_url_is_a_problem_too(world, method, url, status, cause):
    answer = world.actor().request(method, url.encode().decode("latin-1"), expect=status)
    assert answer.headers["content-type"] == "application/problem+json"
    assert cause in answer.detail


def test_a_huge_version_makes_no_key_that_dynamodb_would_refuse(embedded, monkeypatch):
    table, spans = embedded.ctx.store.table, []
    query = table.query
    monkeypatch.setattr(
        table, "query", lambda span, *args, **named: spans.append(span) or query(span, *args, **named)
    )
    assert embedded.server().get("/v1/accounts", since="9" * 2000).json["items"] == []
    assert max(len(span.low) for span in spans) <= MAX_SORT_KEY_BYTES


@pytest.mark.parametrize("failing_round", [1, 2, 3])
def test_when_storage_fails_a_check_fails_and_never_allows(world, monkeypatch, failing_round):
    ann, table, rounds = world.actor(), world.ctx.store.table, []
    ann.put(MAL)
    get_many = table.get_many

    def failing(keys):
        rounds.append(keys)
        if len(rounds) == failing_round:
            raise Unavailable
        return get_many(keys)

    monkeypatch.setattr(table, "get_many", failing)
    assert "retry-after" in ann.post("/v1/check", {"subjects": [MAL]}, expect=503).headers


def test_a_fault_of_ours_shows_and_logs_nothing_of_the_callers(embedded, monkeypatch, caplog):
    ann = embedded.actor()
    monkeypatch.setattr(embedded.ctx.store.table, "transact", lambda _: {}[MAL])
    monkeypatch.setattr("tests.support.client.check_response", lambda *_: None)
    answer = ann.post("/v1/lists/me/rules", {"rules": [{"target": MAL}]}, expect=500)
    logged = json.dumps([record.fields for record in caplog.records])
    assert "KeyError" in logged and answer.headers["x-request-id"] in logged
    assert "bad.example" not in answer.text + logged and ann.token not in logged
