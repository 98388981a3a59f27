"""On random lists and subscriptions, a check, the in-force view and the exports all say the same."""

import random
from hashlib import sha256

import pytest

from chalicelib.domain.subjects import parse_subject
from chalicelib.domain.targets import parse_target
from chalicelib.domain.verdict import Inherited, Mode, Policy, Standpoint, decide
from chalicelib.formats.rule_json import parse_rule
from tests.support.client import accepted_follow, move
from tests.support.world import ANN, CY, DEE, DOMAINS

HOSTS = ["bad.example", "a.bad.example", "b.a.bad.example", "far.test", "town.example"]
ACCOUNTS = [f"https://{host}/users/{name}" for host in HOSTS for name in ("mal", "rae")]
# Ids that hide their handle: by their path, and by their host too.
LINKS = {
    "https://bad.example/ap/users/1": "kit@bad.example",
    "https://far.test/users/9abc": "lou@far.test",
    "https://far.test/users/sam": "sam@a.bad.example",
}
ACCOUNTS += LINKS
SUBJECTS = (
    [ANN, *ACCOUNTS, *LINKS.values()]
    + [f"other@{below}{host}" for host in HOSTS for below in ("", "x.")]
    + ["x@else.invalid"]
)


def obfuscated(domain):
    return {"target": f"*{domain[1:]}", "digest": sha256(domain.encode()).hexdigest()}


def random_rule(chance):
    rule = {"action": chance.choice(["block", "block", "mute", "allow"]), "private": chance.random() < 0.2}
    if chance.random() < 0.5:
        return rule | {"target": chance.choice([*ACCOUNTS, *LINKS.values(), *LINKS])}
    rule |= {"target": chance.choice([*HOSTS, ".example"]), "subdomains": chance.random() < 0.8}
    if rule["target"] == "far.test" and chance.random() < 0.5:
        rule |= obfuscated("far.test")
    return rule


def teach(world, chance, tenant):
    accounts = [{"id": id, "address": LINKS[id]} for id in chance.sample(list(LINKS), 2)]
    world.server(tenant).post("/v1/accounts", {"accounts": accounts})
    world.settle()


def populate(world, chance):
    """Gives whom Ann follows."""
    ann, admin, cy, dee = world.actor(), world.admin(), world.actor(CY), world.actor(DEE)
    followed = chance.sample(ACCOUNTS, 2)
    for each in followed:
        world.server().ingest(*accepted_follow(ANN, each))

    def rules(most):
        return [random_rule(chance) for _ in range(chance.randint(1, most))]

    def terms():
        mode = chance.choice(["enforce", "enforce", "mute", "vote", "vote", "suggest"])
        return {
            "mode": mode,
            "vouch": chance.random() < 0.3,
            "hops": chance.choice([1, 2]),
            "recommend": True,
        }

    cy.subscribe(dee.new_list(*rules(5), public=True), **terms())
    lists = [cy.new_list(*rules(6), public=True) for _ in range(3)]
    for subscriber, most in ((ann, 3), (admin, 1)):
        subscriber.put(*rules(3))
        for list_id in chance.sample(lists, chance.randint(most - 1, most)):
            subscriber.subscribe(list_id, **terms())
    return followed


def by_the_most_specific(entries, subject):
    table = {(parse_target(it.get("ref", it["target"])).key, it["subdomains"]): it for it in entries}
    assert len(table) == len(entries)
    account_tiers, wider_tiers = parse_subject(subject)
    for (candidate,) in account_tiers + wider_tiers:
        exact = None if candidate.parent else table.get((candidate.key, False))
        if entry := exact or table.get((candidate.key, True)):
            return entry["action"]
    return "allow"


def by_the_exports(world, followed):
    sources = world.server().post("/v1/state", {"actors": [ANN], "sources": True}).json["sources"]
    rules = {}

    def load(reader, list_id):
        for rule in map(parse_rule, reader.get(f"/v1/lists/{list_id}/export", format="json").json["rules"]):
            rules[list_id, rule.target.key] = rule
        return list_id

    def policy(owner, source):
        links = [
            Inherited(load(owner, it["list"]), Mode(it["mode"]), it["vouch"], it["distance"])
            for it in source["inherited"]
        ]
        return Policy(load(owner, source["list"]), tuple(links))

    personal = policy(world.actor(), sources["actors"][ANN])
    standpoint = Standpoint(
        policy(world.admin(), sources["instance"]), DOMAINS["town"], personal, parse_target(ANN).key
    )
    return [
        decide(standpoint, parse_subject(it), lambda *at: rules.get(at), follows=it in followed).action
        for it in SUBJECTS
    ]


def assert_exports_name_both(world):
    """A rule that is exported under two names gets one verdict under each."""
    ann, known = world.actor(), {it["id"]: it["address"] for it in world.server().listing("/v1/accounts")}
    known |= {address: id for id, address in known.items()}
    for rule in ann.get("/v1/lists/me/export", format="json").json["rules"]:
        other = rule.get("address", rule.get("id"))
        assert other == known.get(rule["target"])
        assert not other or len(set(ann.verdicts(rule["target"], other))) == 1


def assert_agreement(world, seed):
    chance, server = random.Random(seed), world.server()
    followed = populate(world, chance)
    assert by_the_exports(world, followed) == world.actor().verdicts(*SUBJECTS)
    for tenant in ("city", "town"):
        teach(world, chance, tenant)
    assert_exports_name_both(world)
    old, new = chance.sample(ACCOUNTS, 2)
    server.ingest(move(old, new))
    for asked in ({"owner": ANN}, {}):
        entries = server.listing("/v1/in-force", limit=chance.choice([3, 200]), **asked)
        assert [by_the_most_specific(entries, it) for it in SUBJECTS] == server.verdicts(*SUBJECTS, **asked)


def test_they_agree_on_both_stores(world):
    assert_agreement(world, seed=-1)


@pytest.mark.parametrize("seed", range(40))
def test_they_agree(embedded, seed):
    assert_agreement(embedded, seed)


def test_an_obfuscated_domain_is_judged_by_its_name_where_that_is_known(world):
    ann, cy = world.actor(), world.actor(CY)
    ann.put({"target": "bad.example", "action": "allow"}, obfuscated("a.bad.example") | {"action": "mute"})
    ann.subscribe(cy.new_list(obfuscated("town.example"), "a.bad.example", public=True))
    entries = ann.listing("/v1/in-force")
    assert not any("digest" in entry for entry in entries)
    assert [by_the_most_specific(entries, it) for it in SUBJECTS] == ann.verdicts(*SUBJECTS)
