"""Servers on loopback whose accounts sign deliveries.

with Senders() as senders:
    mal = senders.account("mal")  # at bad.example
    headers = mal.sign("/inbox", body)
"""

import hashlib
import time
from base64 import b64encode
from email.utils import formatdate
from itertools import count

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa

from chalicelib.outbound.client import Outbound
from tests.support.keys import pem, private_key
from tests.support.loopback import LOOPBACK, LoopbackServer, Reply

_numbers = count(1)


def rsa_key(number=0):
    return private_key("RS256", number)


def activity_json(document):
    return Reply.json(document, headers={"Content-Type": "application/activity+json"})


class Senders(LoopbackServer):
    """Every name under .example is this one server. ``pages`` has its replies, by URL or by acct:."""

    def __init__(self):
        super().__init__(self._page)
        self.pages = {}
        self.outbound = Outbound(LOOPBACK, lambda host: ["127.0.0.1"] if host.endswith(".example") else [])

    def origin(self, host):
        return f"http://{host}:{self.port}"

    def account(self, name=None, host="bad.example", **more):
        """With an id that does not show the name, as on Misskey."""
        number = next(_numbers)
        account = Account(f"{self.origin(host)}/users/9x{number}", name or f"name{number}", host)
        self.publish(account, **more)
        return account

    def publish(self, account, **more):
        self.pages[account.id] = activity_json(account.document | more)

    def fetches(self, url):
        return [each for each in self.requests if _asked_for(each) == url]

    def _page(self, request):
        page = self.pages.get(_asked_for(request), Reply(404))
        return page(request) if callable(page) else page


def _asked_for(request):
    return request.query.get("resource", [f"http://{request.headers['Host']}{request.path}"])[0]


class Account:
    def __init__(self, id, name, host):
        self.id, self.name, self.address = id, name, f"{name}@{host}"
        self.key_id, self.key = f"{id}#main-key", rsa_key()

    @property
    def document(self):
        key = {"id": self.key_id, "owner": self.id, "publicKeyPem": pem(self.key)}
        return {"id": self.id, "type": "Person", "preferredUsername": self.name, "publicKey": key}

    def does(self, kind, about, **more):
        return {"id": f"{self.id}/{next(_numbers)}", "type": kind, "actor": self.id, "object": about, **more}

    def mentions(self, *people):
        tags = [{"type": "Mention", "href": each} for each in people]
        return self.does("Create", {"type": "Note", "attributedTo": self.id, "tag": tags})

    def sign(self, target, body, *, host="town.example", age=0, covered="(request-target) host date digest"):
        headers = {
            "host": host,
            "date": formatdate(time.time() - age, usegmt=True),
            "digest": f"SHA-256={_digest(body)}",
            "content-type": "application/activity+json",
        }
        known = headers | {"(request-target)": f"post {target}"}
        value = self.signature("\n".join(f"{name}: {known[name]}" for name in covered.split()))
        parameters = f'keyId="{self.key_id}",algorithm="hs2019",headers="{covered}",signature="{value}"'
        return headers | {"signature": parameters}

    def sign_rfc9421(self, target, body, *, host="town.example", age=0):
        digest = f"sha-256=:{_digest(body)}:"
        covered = {"@method": "POST", "@target-uri": f"https://{host}{target}", "content-digest": digest}
        parameters = f'created={int(time.time() - age)};keyid="{self.key_id}"'
        given = f'("@method" "@target-uri" "content-digest");{parameters}'
        value = self.signature(
            "\n".join(f'"{n}": {it}' for n, it in (covered | {"@signature-params": given}).items())
        )
        signed = {"signature-input": f"sig1={given}", "signature": f"sig1=:{value}:"}
        return {"host": host, "content-digest": digest, "content-type": "application/activity+json", **signed}

    def signature(self, text):
        way = (padding.PKCS1v15(), hashes.SHA256()) if isinstance(self.key, rsa.RSAPrivateKey) else ()
        return b64encode(self.key.sign(text.encode(), *way)).decode()


def _digest(body):
    return b64encode(hashlib.sha256(body).digest()).decode()
