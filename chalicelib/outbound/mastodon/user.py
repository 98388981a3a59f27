"""What one person's token can read and change."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from ...batching import batched
from .answers import as_list, malformed, readable, required, text
from .entities import (
    Account,
    Identity,
    Page,
    Relationship,
    is_administrator,
    read_account,
    read_domain,
    read_relationship,
)
from .errors import MalformedAnswer, Missing
from .server import Server, segment

_ACCOUNTS_A_PAGE = 80
_DOMAINS_A_PAGE = 200
_IDS_A_CALL = 40


class UserApi:
    """Each listing takes the ``next`` of the page before, and gives the newest entries first.

    Mastodon leaves suspended accounts out of listings. Before taking an absence for an unblock or an
    unmute, confirm it with ``relationships``.
    """

    def __init__(self, server: Server, token: str) -> None:
        self.server = server
        self._token = token

    def identity(self) -> Identity:
        credentials = self._get("/api/v1/accounts/verify_credentials")
        account = self._account(credentials)
        if not account.local:
            raise MalformedAnswer("The server says that the token belongs to an account elsewhere.")
        actor = account.uri or actor_of(self.server, account.address)
        return Identity(account, actor, is_administrator(credentials))

    def blocks(self, link: str | None = None) -> Page[Account]:
        return self._accounts("/api/v1/blocks", link)

    def mutes(self, link: str | None = None) -> Page[Account]:
        return self._accounts("/api/v1/mutes", link)

    def follow_requests(self, link: str | None = None) -> Page[Account]:
        return self._accounts("/api/v1/follow_requests", link)

    def following(self, account_id: str, link: str | None = None) -> Page[Account]:
        return self._accounts(f"/api/v1/accounts/{segment(account_id)}/following", link)

    def domain_blocks(self, link: str | None = None) -> Page[str]:
        return self.server.page("/api/v1/domain_blocks", _DOMAINS_A_PAGE, self._token, link, read_domain)

    def account(self, account_id: str) -> Account | None:
        with suppress(Missing):
            return self._account(self._get(f"/api/v1/accounts/{segment(account_id)}"))
        return None

    def lookup(self, address: str) -> Account | None:
        """The server fetches nothing for this."""
        acct = address.removesuffix(f"@{self.server.domain}")
        with suppress(Missing):
            return self._account(self._get("/api/v1/accounts/lookup", acct=acct))
        return None

    def search(self, words: str, *, resolve: bool = False) -> list[Account]:
        """Near matches too. With ``resolve`` the server fetches a stranger, which their server can see."""
        query = {"resolve": "true", "limit": 5} if resolve else {"limit": _ACCOUNTS_A_PAGE}
        results = self._get("/api/v2/search", q=words, type="accounts", **query)
        return readable(required(results, "accounts", list), self._account)

    def relationships(self, account_ids: Sequence[str]) -> dict[str, Relationship]:
        """By account id. An account that no longer exists is left out."""
        records = []
        for some in batched(map(segment, account_ids), _IDS_A_CALL):
            ids = {"id[]": some}
            records += as_list(self._get("/api/v1/accounts/relationships", with_suspended="true", **ids))
        return {each.account_id: each for each in map(read_relationship, records)}

    def block(self, account_id: str) -> Relationship:
        """This ends follows both ways, and is sent to the target's server."""
        return self._act("accounts", account_id, "block")

    def unblock(self, account_id: str) -> Relationship:
        return self._act("accounts", account_id, "unblock")

    def mute(self, account_id: str, *, notifications: bool = True, seconds: int = 0) -> Relationship:
        """For ever, unless given ``seconds``. It replaces the settings of an earlier mute."""
        return self._act("accounts", account_id, "mute", notifications=notifications, duration=seconds)

    def unmute(self, account_id: str) -> Relationship:
        return self._act("accounts", account_id, "unmute")

    def authorize_follow(self, account_id: str) -> Relationship:
        """Raises Missing if the request is no longer pending."""
        return self._act("follow_requests", account_id, "authorize")

    def reject_follow(self, account_id: str) -> Relationship:
        """Raises Missing if the request is no longer pending."""
        return self._act("follow_requests", account_id, "reject")

    def block_domain(self, domain: str) -> None:
        """This removes the person's followers there, and does not cover subdomains."""
        self._change_domain("POST", domain)

    def unblock_domain(self, domain: str) -> None:
        self._change_domain("DELETE", domain)

    def _change_domain(self, method: str, domain: str) -> None:
        # In the query too: some proxies drop a DELETE's body, and Mastodon then succeeds in doing nothing.
        form = {"domain": domain}
        path = f"/api/v1/domain_blocks?{urlencode(form)}"
        self.server.read(self.server.send_form(method, path, form, self._token))

    def _act(self, collection: str, account_id: str, verb: str, **body: Any) -> Relationship:
        path = f"/api/v1/{collection}/{segment(account_id)}/{verb}"
        return read_relationship(self.server.call("POST", path, self._token, body))

    def _get(self, path: str, **query: Any) -> Any:
        return self.server.call("GET", f"{path}?{urlencode(query, doseq=True)}", self._token)

    def _accounts(self, path: str, link: str | None) -> Page[Account]:
        return self.server.page(path, _ACCOUNTS_A_PAGE, self._token, link, self._account)

    def _account(self, record: Any) -> Account:
        return read_account(record, self.server.domain)


def actor_of(server: Server, address: str) -> str:
    """The id of one of the server's own accounts. WebFinger is public, so it takes no token."""
    query = urlencode({"resource": f"acct:{address}"})
    for link in required(server.call("GET", f"/.well-known/webfinger?{query}"), "links", list):
        if text(link, "rel") == "self" and "activity" in text(link, "type"):
            return required(link, "href", str)
    raise malformed("actor id")
