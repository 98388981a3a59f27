"""Removing rules that have expired. They stopped counting at once, and now the totals catch up."""

from ...store.item import ref
from ...store.lists import Head
from ...store.rules import StoredRule
from ...store.tenants import Tenant
from ...store.work import Work
from ..core.context import Context
from ..core.heads import OwnList
from .editing import Edit, edit_each


def sweep_expired(ctx: Context, tenant: Tenant, work: Work) -> None:
    """The entries may have been replaced or removed since: only what has expired goes."""
    list_id, reads = work.payload["list"], ctx.store.reads()
    refs = [ref(StoredRule, list_id, entry) for entry in work.payload["entries"]]
    reads.fetch([Head.at(list_id), *refs])
    head = reads.get(Head.at(list_id))

    def remove(edit: Edit, key: str) -> None:
        if edit.current(key) is None:
            edit.remove(key)

    if head and not head.erasing:
        keys = [stored.target_key for stored in map(reads.get, refs) if stored]
        edit_each(ctx, OwnList(tenant, list_id, head.owner, via=None), [(key, key) for key in keys], remove)
