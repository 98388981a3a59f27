"""Tokens that the service signs, tokens that a tenant signs, and all the ways that one is refused."""

import base64
import hmac
import json

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

from chalicelib.services.auth import tenants
from tests.support.keys import ALGORITHMS, claims, mint, pem, private_key
from tests.support.world import ANN, BO, CY, MAL


def register(world, algorithm="EdDSA", **more):
    return world.server().post("/v1/keys", {"publicKey": pem(private_key(algorithm, "ours")), **more}).json


def hmac_with_the_public_key(world):
    parts = [json.dumps(part).encode() for part in ({"alg": "HS256"}, claims(world))]
    signed = b".".join(base64.urlsafe_b64encode(part).rstrip(b"=") for part in parts)
    signature = hmac.digest(pem(private_key("EdDSA", "ours")).encode(), signed, "sha256")
    return (signed + b"." + base64.urlsafe_b64encode(signature).rstrip(b"=")).decode()


def as_the_service(world):
    issuer = jwt.decode(world.actor().token, options={"verify_signature": False})["iss"]
    return mint(world, iss=issuer)


def revoked(world):
    world.server().post("/v1/tokens/revoke", {"token": (token := mint(world))}, expect=204)
    return token


def status(world, token):
    return world.holder_of(token).attempt("GET", "/v1/me").status


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_tenant_signs_its_actors_tokens_until_its_key_is_removed(world, algorithm):
    key = register(world, algorithm)
    tokens = [
        mint(world, algorithm),
        mint(world, algorithm, headers={"kid": key["id"]}, aud=["x", "blockroll"]),
    ]
    assert [world.holder_of(token).me for token in tokens] == [world.actor().me] * 2
    world.server().delete(f"/v1/keys/{key['id']}", expect=204)
    assert [status(world, token) for token in tokens] == [401, 401]


REFUSED = {
    "no algorithm": (lambda w: jwt.encode(claims(w), None, "none"), "not signed"),
    "a swapped algorithm": (hmac_with_the_public_key, "not signed"),
    "another algorithm": (lambda w: mint(w, "ES256"), "not signed"),
    "the wrong key": (lambda w: mint(w, which="theirs"), "not signed"),
    "an unknown kid": (lambda w: mint(w, headers={"kid": "other"}), "not signed"),
    "an unknown issuer": (lambda w: mint(w, iss="nowhere"), "not signed"),
    "another tenant as issuer": (lambda w: mint(w, iss="city", sub=CY), "not signed"),
    "the service as issuer": (as_the_service, "not signed"),
    "the wrong audience": (lambda w: mint(w, aud="other"), "aud"),
    "expired": (lambda w: mint(w, exp=int(w.clock()) - 1), "expired"),
    "not valid yet": (lambda w: mint(w, nbf=int(w.clock()) + 300), "not valid yet"),
    "a sub on another tenant's domain": (lambda w: mint(w, sub=CY), "domains"),
    "a sub on a subdomain": (lambda w: mint(w, sub="https://a.town.example/users/ann"), "domains"),
    "a sub that only looks local": (lambda w: mint(w, sub="https://town.example@bad.example/x"), "sub"),
    "a sub that is an address": (lambda w: mint(w, sub="acct:ann@town.example"), "sub"),
    "an unknown scope": (lambda w: mint(w, scope="root"), "scope"),
    "a scope beyond its key": (lambda w: mint(w, scope="admin"), "may sign only"),
    "revoked": (revoked, "revoked"),
    "exp as text": (lambda w: mint(w, exp="never"), "exp"),
    "exp not a number": (lambda w: mint(w, exp=float("nan")), "exp"),
    **{
        f"no {it}": (lambda w, it=it: mint(w, **{it: None}), it)
        for it in ("iss", "aud", "scope", "sub", "exp")
    },
    "not a JWT": (lambda w: "a.b.c", "not a JWT"),
    "not ASCII": (lambda w: "é", "not a JWT"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refused_tokens(world, case):
    make, reason = REFUSED[case]
    register(world)
    world.tenant("city")
    assert status(world, mint(world, jti="control")) == 200
    answer = world.holder_of(make(world)).get("/v1/me", expect=401)
    assert reason in answer.detail
    assert answer.headers["www-authenticate"].startswith("Bearer")


def test_a_server_issues_short_lived_tokens_to_its_own_actors(world):
    server = world.server()
    issued = server.post("/v1/tokens", {"actor": "xmpp:ann@chat.town.example"}, expect=201).json
    assert world.holder_of(issued["token"]).me["id"] == "xmpp:ann@chat.town.example"
    server.post("/v1/tokens", {"actor": CY}, expect=403)
    server.post("/v1/tokens", {"actor": ANN, "scope": "admin"}, expect=403)
    world.later(3601)
    assert status(world, issued["token"]) == 401


def test_signing_out_revokes_that_token_alone(world):
    other = world.server().post("/v1/tokens", {"actor": ANN}).json["token"]
    world.actor().delete("/v1/tokens/current")
    assert (status(world, world.actor().token), status(world, other)) == (401, 200)


def test_an_actors_tokens_are_revoked_together_and_later_ones_work(world):
    register(world)
    earlier = [world.actor().token, mint(world), world.actor(BO).token]
    world.server().post("/v1/tokens/revoke", {"actor": ANN})
    later = world.server().post("/v1/tokens", {"actor": ANN}).json["token"]
    assert [status(world, token) for token in (*earlier, later)] == [401, 401, 200, 200]


def test_one_tenant_cannot_revoke_anothers_token(world):
    world.server("city").post("/v1/tokens/revoke", {"token": world.actor().token})
    assert status(world, world.actor().token) == 200


def test_rotation_keeps_old_tokens_working_until_the_old_key_goes(world):
    server, old_token = world.server(), world.actor().token
    (old_key,) = server.listing("/v1/keys")
    server.delete(f"/v1/keys/{old_key['id']}", expect=409)
    server.post("/v1/keys/rotate", expect=201)
    new_token = server.post("/v1/tokens", {"actor": ANN}).json["token"]
    assert (status(world, old_token), status(world, new_token)) == (200, 200)
    server.delete(f"/v1/keys/{old_key['id']}")
    assert (status(world, old_token), status(world, new_token)) == (401, 200)


def test_only_a_sound_public_key_is_registered(world):
    as_jwk, key = jwt.algorithms.ECAlgorithm.to_jwk, private_key("ES256", "ours")
    refusals = {
        "private key": {"publicKey": as_jwk(key, as_dict=True)},
        "as PEM or as a JWK": {"publicKey": "hello"},
        "Use an Ed25519": {"publicKey": {"kty": "oct", "k": "c2VjcmV0"}},
        "2,048": {"publicKey": pem(rsa.generate_private_key(65537, 1024))},
        "signs with ES256": {"publicKey": pem(key), "algorithm": "HS256"},
    }
    for reason, body in refusals.items():
        assert reason in world.server().post("/v1/keys", body, expect=400).detail
    world.server().post("/v1/keys", {"publicKey": as_jwk(key.public_key(), as_dict=True)}, expect=201)
    assert status(world, mint(world, "ES256")) == 200


def test_a_later_holder_of_a_domain_gets_nothing(world):
    ann, cy = world.actor(), world.actor(CY)
    ann.put(MAL)
    cy.share("me", ANN)
    tenants.change_domains(world.ctx, "town", add=[], remove=["town.example"])
    tenants.change_domains(world.ctx, "city", add=["town.example"], remove=[])
    heir = world.holder_of(world.server("city").post("/v1/tokens", {"actor": ANN}).json["token"], ANN)
    assert (status(world, ann.token), heir.rules()) == (401, [])
    heir.get(f"/v1/lists/{cy.list_id}", expect=404)


def test_a_key_that_is_dear_to_verify_with_is_refused(embedded):
    modulus = private_key("RS256", "ours").public_key().public_numbers().n
    key = jwt.algorithms.RSAAlgorithm.to_jwk(
        rsa.RSAPublicNumbers(2**2000 + 1, modulus).public_key(), as_dict=True
    )
    assert "exponent" in embedded.server().post("/v1/keys", {"publicKey": key}, expect=400).detail
