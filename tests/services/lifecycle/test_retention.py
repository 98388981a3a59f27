"""Each kind of stored item says what erasure, an actor's export and tenant removal do with it."""

import pkgutil
from importlib import import_module

import pytest

from chalicelib import store
from chalicelib.store.item import Item
from chalicelib.store.lists import Head
from chalicelib.store.retention import Retention
from chalicelib.store.store import Txn
from chalicelib.store.table import key_of
from tests.support.terminal import operator_of


def kinds_under(model):
    return [kind for each in model.__subclasses__() for kind in (each, *kinds_under(each))]


@pytest.fixture
def stored(embedded, monkeypatch):
    """Gives the kind of each row in the store, by its key."""
    kinds, put = {}, Txn.put
    monkeypatch.setattr(Txn, "put", lambda txn, item: kinds.update({item.key: type(item)}) or put(txn, item))
    return lambda: {key: kinds[key] for key in map(key_of, embedded.rows()) if key in kinds}


def test_every_kind_of_item_says_what_becomes_of_it():
    for module in pkgutil.iter_modules(store.__path__, "chalicelib.store."):
        import_module(module.name)
    kinds = [kind for kind in kinds_under(Item) if kind.__module__.startswith("chalicelib.")]
    assert Head in kinds
    assert [kind.__name__ for kind in kinds if not isinstance(vars(kind).get("retention"), Retention)] == []


def test_erasure_takes_the_kinds_that_say_so(embedded, stored, settled_in, receiver):
    receiver(embedded.server())
    people = settled_in(embedded)
    embedded.settle()
    before, hers = stored(), (people.ann.list_id, people.named)
    assert Item not in before.values()

    people.ann.delete("/v1/me", expect=204)
    embedded.settle()
    after = stored()
    assert {kind for key, kind in after.items() if key.pk in hers and kind.retention.erased} == {Head}
    assert {kind for key, kind in before.items() if key not in after and not kind.retention.erased} == set()


def test_tenant_removal_takes_the_kinds_that_say_so(embedded, stored, settled_in, receiver):
    receiver(embedded.server())
    settled_in(embedded)
    embedded.settle()
    assert any(kind.retention.removed for kind in stored().values())
    for name in ("town", "city"):
        operator_of(embedded)("tenant", "remove", name, "--yes")
    assert {kind for kind in stored().values() if kind.retention.removed} == set()
