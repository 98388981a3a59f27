import pytest

from tests.support.keys import mint, pem, private_key
from tests.support.terminal import Terminal, operator_of
from tests.support.world import ANN, BASE_URL, BO, CY


@pytest.fixture
def blockroll(world):
    def run(line, fails=False, input=None):
        result = operator_of(world).run(*line.split(), exits=int(fails), input=input)
        return (result.stderr if fails else result.stdout).strip()

    run("tenant add town --domain Town.Example")
    return run


def who(world, token):
    answer = world.holder_of(token).attempt("GET", "/v1/tokens/current")
    return answer.json.get("scope", answer.status)


@pytest.mark.parametrize(
    ("flags", "scope"),
    [
        (f"--actor {ANN}", "actor"),
        (f"--actor {ANN} --read-only", "actor:read"),
        ("--server", "server"),
        ("--admin", "admin"),
    ],
)
def test_token_prints_only_the_token_and_revoke_ends_it(world, blockroll, flags, scope):
    token = blockroll(f"token --tenant town {flags}")
    assert who(world, token) == scope
    blockroll(f"revoke --tenant town --token {token}")
    assert who(world, token) == 401


def test_a_named_admin_token_says_who_holds_it_and_ends_alone(world, blockroll):
    kim, again, lee, unnamed = (
        blockroll(f"token --tenant town --admin {name}")
        for name in ("--name kim", "--name Kim", "--name lee", "")
    )
    holders = [world.holder_of(it).get("/v1/tokens/current").json.get("holder") for it in (kim, lee, unnamed)]
    assert holders == ["kim", "lee", None]
    assert "In use: Kim, lee." in blockroll("revoke --tenant town --name kin", fails=True)
    blockroll("revoke --tenant town --name kim")
    assert [who(world, it) for it in (kim, again, lee, unnamed)] == [401, 401, "admin", "admin"]
    assert who(world, blockroll("token --tenant town --admin --name kim")) == "admin"


def test_revoking_an_actor_ends_their_admin_token_too(world, blockroll):
    blockroll("key add --tenant town --scope admin -", input=pem(private_key("EdDSA", "ours")))
    signed_in = [world.signed_in_admin(it).token for it in (ANN, BO)]
    tokens = [*signed_in, mint(world, scope="admin"), mint(world, scope="admin", sub="any: text")]
    assert world.holder_of(tokens[0]).get("/v1/tokens/current").json["holder"] == ANN
    blockroll(f"revoke --tenant town --actor {ANN}")
    assert [who(world, it) for it in tokens] == [401, "admin", 401, "admin"]


def test_revoking_by_a_profile_link_ends_the_tokens_of_the_account_behind_it(world, blockroll):
    token = blockroll(f"token --tenant town --actor {ANN}")
    blockroll("revoke --tenant town --actor https://town.example/@ann")
    assert who(world, token) == 401


def test_a_signed_in_admins_token_ends_when_their_domain_leaves_the_tenant(world, blockroll):
    token = world.signed_in_admin(ANN).token
    blockroll("tenant domains town --add new.example --remove town.example")
    assert who(world, token) == 401


def test_a_command_says_when_it_makes_a_store(tmp_path):
    said = [Terminal().run("tenant", "list", "--data", tmp_path / "new").stderr for _ in range(2)]
    assert "no store" in said[0] and said[1] == ""


def test_a_link_keeps_its_token_in_the_fragment(world, blockroll):
    address, _, token = blockroll(f"token --tenant town --admin --link --base-url {BASE_URL}/").partition(
        "#token="
    )
    assert (address, who(world, token)) == (f"{BASE_URL}/", "admin")


def test_a_domain_belongs_to_one_tenant(blockroll):
    assert "another tenant" in blockroll("tenant add city --domain town.example", fails=True)
    blockroll("tenant domains town --add new.example --remove town.example")
    blockroll("tenant add city --domain town.example")
    listed = [line.split("\t") for line in blockroll("tenant list").splitlines()]
    assert [(name, domains) for name, _, domains, *_ in listed] == [
        ("city", "town.example"),
        ("town", "new.example"),
    ]


def test_the_operator_manages_keys_and_may_let_one_sign_any_scope(world, blockroll):
    blockroll("key add --tenant town --id ours --scope admin -", input=pem(private_key("EdDSA", "ours")))
    assert who(world, mint(world, scope="admin")) == "admin"
    rotated = blockroll("key rotate --tenant town")
    blockroll("key remove --tenant town ours")
    assert who(world, mint(world, scope="admin")) == 401
    assert [line.split()[0] for line in blockroll("key list --tenant town").splitlines()][1:] == [rotated]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tenant add town --domain other.example", "already"),
        ("tenant add Town! --domain other.example", "cannot name a tenant"),
        ("tenant add other --domain *.example", "star"),
        ("token --tenant nowhere --admin", "no tenant named"),
        (f"token --tenant town --actor {CY}", "not on this tenant's domains"),
        ("token --tenant town --admin --name https://town.example/users/ann", "cannot name a token"),
        ("tenant quota town --rules many", "whole number"),
        ("tenant quota nowhere --rules 5", "no tenant named"),
        ("serve --trusted-proxy nginx", "TRUSTED_PROXY"),
        ("serve --port http", "PORT"),
        ("serve --base-url blocks.example", "BASE_URL"),
        ("serve --allow-outbound everything", "ALLOW_OUTBOUND"),
        ("serve --rate-limit 0", "RATE_LIMIT"),
    ],
)
def test_a_mistake_is_one_line(blockroll, line, cause):
    (message,) = blockroll(line, fails=True).splitlines()
    assert cause in message
