"""Key pairs, and the tokens that a tenant signs with them."""

from functools import cache

import jwt
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa

from tests.support.world import ANN

ALGORITHMS = {
    "EdDSA": ed25519.Ed25519PrivateKey.generate,
    "ES256": lambda: ec.generate_private_key(ec.SECP256R1()),
    "RS256": lambda: rsa.generate_private_key(65537, 2048),
}


@cache
def private_key(algorithm, which):
    return ALGORITHMS[algorithm]()


def pem(key, form=serialization.PublicFormat.SubjectPublicKeyInfo):
    return key.public_key().public_bytes(serialization.Encoding.PEM, form).decode()


def claims(world, **changes):
    usual = {"iss": "town", "aud": "blockroll", "scope": "actor", "sub": ANN, "exp": int(world.clock()) + 600}
    return {name: value for name, value in (usual | changes).items() if value is not None}


def mint(world, algorithm="EdDSA", which="ours", headers=None, **changes):
    return jwt.encode(claims(world, **changes), private_key(algorithm, which), algorithm, headers)
