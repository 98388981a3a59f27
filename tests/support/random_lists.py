"""Random lists and subscriptions, and the verdict that a table of what is in force gives."""

from hashlib import sha256

from chalicelib.domain.subjects import parse_subject
from chalicelib.domain.targets import parse_target
from tests.support.client import accepted_follow
from tests.support.world import ANN, CY, DEE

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
