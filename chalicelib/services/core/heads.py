"""Getting a list's head. Personal and instance lists exist before anything is written to them."""

from typing import NamedTuple

from ...domain.errors import NotFound, Unavailable
from ...domain.list_ids import is_named, tenant_of
from ...store.lists import Head
from ...store.log import Signature
from ...store.store import Reads, Txn
from ...store.tenants import Tenant
from .authors import Author, Via


class OwnList(NamedTuple):
    """A list that whoever holds this may change."""

    tenant: Tenant
    id: str
    owner: str | None  # an actor's id
    by: Author | Signature | None = None  # who changes it, for its log
    via: Via | None = Via.API  # None keeps upkeep, which nobody did, out of the log
    operation: str | None = None  # any id that no other has: transactions with the same are one log entry
    undoes: int | None = None  # the entry that the operation takes back


def home_head(reads: Reads, list_id: str, owner: str | None = None) -> Head:
    head = reads.get(Head.at(list_id)) or Head.at(list_id).new()
    head.owner = head.owner or owner
    return head


def tenant_behind(reads: Reads, list_id: str) -> Tenant:
    tenant = reads.get(Tenant.at(tenant_of(list_id)))
    if tenant is None:
        raise NotFound
    return tenant


def head_to_change(txn: Txn, own: OwnList) -> Head:
    """The head, for a transaction that will put it back if it changes anything."""
    if is_named(own.id) and txn.get(Head.at(own.id)) is None:
        raise NotFound
    head = home_head(txn, own.id, own.owner)
    if head.erasing:
        raise Unavailable("This actor's data is being erased. Try again shortly.")
    head.created = head.created or txn.now
    head.ttl = None  # what erasure left behind is in use again
    txn.adopt(head)
    return head
