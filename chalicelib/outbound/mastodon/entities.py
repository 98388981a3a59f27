"""The few fields of Mastodon's entities that we use."""

from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Generic, TypeVar

from ...domain import limits
from ...domain.errors import Invalid
from ...domain.targets import Target, parse_address, parse_id
from ...domain.times import parse_time
from .answers import count, flag, malformed, optional, record_id, required, text

T = TypeVar("T")

_ADMINISTRATOR = 1  # the first bit of a role's permissions


@dataclass(frozen=True)
class Page(Generic[T]):
    """Only a missing ``next`` ends a listing: a short or empty page does not."""

    items: list[T]
    next: str | None


@dataclass(frozen=True)
class Account:
    id: str  # means something only to the server that gave it
    address: str  # name@host as the server spells it, with the host filled in for a local account
    uri: str | None  # the actor's id; GoToSocial and Mastodon before 4.2 give none
    local: bool
    name: str = ""
    mute_expires: float | None = None  # only in the listing of mutes
    suspended: bool = False

    @property
    def targets(self) -> list[Target]:
        """Its id, then its address. One that cannot be read is left out, so one odd name stops no sync."""
        targets = []
        for parse, spelling in ((parse_id, self.uri or ""), (parse_address, self.address)):
            with suppress(Invalid):
                targets.append(parse(spelling))
        return targets


@dataclass(frozen=True)
class Identity:
    """Whose token it is, as the server claims. The caller must check that ``actor`` is the tenant's."""

    account: Account
    actor: str
    is_admin: bool


@dataclass(frozen=True)
class Relationship:
    account_id: str
    following: bool
    followed_by: bool
    blocking: bool
    muting: bool
    requested_by: bool


class Severity(StrEnum):
    NOOP = "noop"
    SILENCE = "silence"
    SUSPEND = "suspend"


@dataclass(frozen=True)
class AdminDomainBlock:
    id: str
    domain: str
    severity: Severity
    public_comment: str = ""
    private_comment: str = ""


@dataclass(frozen=True)
class AlreadyCovered:
    """Nothing was created. ``existing`` may be a block of a parent domain, and may be weaker than asked."""

    existing: AdminDomainBlock


def read_account(record: Any, local_domain: str) -> Account:
    acct = required(record, "acct", str)
    local = "@" not in acct
    return Account(
        id=record_id(record),
        address=f"{acct}@{local_domain}" if local else acct,
        uri=text(record, "uri") or text(_pleroma(record), "ap_id") or None,
        local=local,
        name=text(record, "display_name")[: limits.NAME_CHARACTERS],
        mute_expires=read_time(record, "mute_expires_at"),
        suspended=flag(record, "suspended") or flag(_pleroma(record), "deactivated"),
    )


def is_administrator(credentials: Any) -> bool:
    """A moderator is not one, even with the right to manage federation. A role's name proves nothing."""
    role = credentials.get("role")
    if isinstance(role, dict) and "permissions" in role:  # Mastodon and GoToSocial
        return bool((count(role["permissions"]) or 0) & _ADMINISTRATOR)
    return flag(_pleroma(credentials), "is_admin")  # Akkoma and Pleroma


def read_relationship(record: Any) -> Relationship:
    return Relationship(
        account_id=record_id(record),
        following=required(record, "following", bool),
        followed_by=required(record, "followed_by", bool),
        blocking=required(record, "blocking", bool),
        muting=required(record, "muting", bool),
        requested_by=flag(record, "requested_by"),
    )


def read_admin_domain_block(record: Any) -> AdminDomainBlock:
    try:
        severity = Severity(text(record, "severity") or Severity.SUSPEND)  # GoToSocial has no other
    except ValueError:
        raise malformed("severity") from None
    return AdminDomainBlock(
        id=record_id(record),
        domain=required(record, "domain", str),
        severity=severity,
        public_comment=text(record, "public_comment"),
        private_comment=text(record, "private_comment"),
    )


def read_domain(value: Any) -> str:
    if not isinstance(value, str):
        raise malformed("domain")
    return value


def read_time(record: Any, name: str) -> float | None:
    value = text(record, name)
    try:
        return parse_time(value) if value else None
    except Invalid:
        raise malformed(name) from None


def _pleroma(record: Any) -> dict[str, Any]:
    return optional(record, "pleroma", dict) or {}
