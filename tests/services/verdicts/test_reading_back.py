"""Whatever is stored reads back, and one odd row fails no listing and no replica."""

import random
from hashlib import sha256

import pytest

from chalicelib.client import Replica
from chalicelib.domain import limits
from chalicelib.domain.rules import Rule
from chalicelib.domain.targets import Kind, Target, parse_address
from chalicelib.formats.files.writing import ExportFormat
from chalicelib.formats.rule_json import parse_rule
from chalicelib.services.core.heads import OwnList
from chalicelib.services.lists.rules import put_rules
from chalicelib.store.activities import Moved
from chalicelib.store.table import Op, Write, key_of
from tests.support.client import activity
from tests.support.world import ANN, CY, MAL

DIGEST = sha256(b"nasty.example").hexdigest()
SHAPES = [
    *(
        f"https://{{host}}/{path}"
        for path in ("users/{name}", "@{name}", "@a/{name}", "u/a?{name}", "{name}")
    ),
    *(f"{scheme}{{name}}@{{host}}" for scheme in ("", "acct:", "xmpp:", "(")),
    "xmpp:a@{host}/{name}",
]
HOSTS = ["far.example", "ü.example", "[2001:db8::7]", "far.example:8443", "www.threads.net"]


def odd_name(chance):
    """Half of them are padded to within a few bytes of the limit."""
    shape, host = chance.choice(SHAPES), chance.choice(HOSTS)
    name = "".join(chance.choices("aB9*İß(!.%,#\u0301", [6, 3, 3, *[1] * 10], k=chance.randint(1, 4)))
    room = limits.URI_BYTES - chance.randint(0, 14) - len(shape.format(host=host, name=name).encode())
    return shape.format(host=host, name=name + "a" * room * chance.randint(0, 1))


def read_everything(world, replicas):
    """Every reader succeeds, and each replica still gives the verdicts that a check does."""
    ann, server = world.actor(), world.server()
    world.settle()
    for name in ("blocked", "blocks", "pendingFollowers", "pendingFollowing"):
        ann.collection(name)
    for path in ("/v1/in-force", "/v1/lists/me/changes", ann.me["follows"]):
        ann.listing(path)
    for path in ("/v1/moves", "/v1/accounts", "/v1/in-force"):
        server.listing(path)
    ann.get("/v1/me/export")
    for each in ExportFormat:
        ann.get("/v1/lists/me/export", format=each.value)
    entries = server.listing("/v1/in-force", owner=ANN) + ann.rules()
    names = ("target", "kind", "digest")
    targets = [parse_rule({name: it[name] for name in names if name in it}).target for it in entries]
    subjects = [MAL, "x@nasty.example", *(it.uri for it in targets if it.host)][:100]
    for replica in replicas:
        replica.refresh()
        assert [replica.check(it, owner=ANN).verdict for it in subjects] == server.verdicts(
            *subjects, owner=ANN
        )


@pytest.mark.parametrize("seed", range(3))
def test_whatever_is_accepted_survives_every_reader(embedded, client_of, seed):
    chance, ann, cy, server = random.Random(seed), embedded.actor(), embedded.actor(CY), embedded.server()
    ann.put(MAL)
    ann.subscribe(theirs := cy.new_list(public=True))
    early = Replica(client_of(server), [ANN])
    early.refresh()
    statuses = []
    for _ in range(25):
        name, other = odd_name(chance), odd_name(chance)
        party = {"id": name, "preferredUsername": chance.choice(["a*b", "İ", "a b", "(a"])}
        digested = {"target": "İ" * chance.choice([1, 700]) + "*", "digest": DIGEST}
        activities = [
            block := activity("Block", ANN, party),
            activity("Follow", {**party, "id": other}, ANN),
            activity("Move", MAL, MAL, target=party | {"alsoKnownAs": MAL}),
            *([activity("Undo", ANN, block)] if chance.random() < 0.5 else []),
        ]
        requests = [
            (cy, f"/v1/lists/{theirs}/rules", {"rules": [chance.choice([{"target": other}, digested])]}),
            (server, "/v1/accounts", {"accounts": [{"id": odd_name(chance), "address": other}]}),
            *((server, "/v1/ingest", each) for each in activities),
        ]
        statuses += (client.attempt("POST", path, body).status for client, path, body in requests)
    assert set(statuses) <= {200, 204, 400} and statuses.count(200) > 40
    read_everything(embedded, [early, Replica(client_of(server), [ANN])])
    for rule in ann.rules():
        ann.remove(rule.get("ref", rule["target"]))
    assert ann.rules() == []


def test_rows_that_format_1_first_stored_read_back(embedded, client_of):
    ann, tenant, starred = embedded.actor(), embedded.tenant(), parse_address("a*b@new.example")
    long_label = Target(Kind.DOMAIN, "İ".lower() * 700 + "*", f"d{DIGEST}")
    ann.put(MAL)
    put_rules(embedded.ctx, OwnList(tenant, ann.list_id, ANN), [Rule(long_label)])
    former = [parse_address("mal@bad.example").key]
    embedded.ctx.store.put(Moved.at(tenant.id, starred.key).new(account=starred.uri, former=former))
    read_everything(embedded, [Replica(client_of(embedded.server()), [ANN])])
    assert ann.verdicts("x@nasty.example", starred.text) == ["block", "block"]


def test_a_page_of_deep_hosts_is_cut_to_about_a_checks_look_ups(embedded, monkeypatch):
    monkeypatch.setattr(limits, "LOOKUPS_PER_CHECK", 1000)
    ann, cy = embedded.actor(), embedded.actor(CY)
    hosts = [f"{'a.' * 100}d{number}.example" for number in range(24)]
    ann.put(*hosts)
    for number in range(3):
        ann.subscribe(cy.new_list(f"other{number}.example", public=True))
    with embedded.counting() as calls:
        ann.get("/v1/in-force", limit=200)
    assert sum(len(keys) for name, keys in calls if name == "get_many") < 2 * limits.LOOKUPS_PER_CHECK
    assert {entry["target"] for entry in ann.listing("/v1/in-force", limit=200)} >= set(hosts)


@pytest.mark.parametrize(
    "damage", [{"expires": {"N": "1e300"}}, {"kind": {"S": "x"}}, {"other": {"S": "[]"}}]
)
def test_a_damaged_row_costs_no_other_its_place_in_a_listing(embedded, damage):
    ann = embedded.actor()
    ann.put(MAL, "bad.example")
    [row] = [it for it in embedded.rows() if it["sk"]["S"].startswith("RULES#block.account")]
    embedded.ctx.store.table.transact([Write(Op.PUT, key_of(row), row | damage)])
    assert ann.targets() == ["bad.example"]
