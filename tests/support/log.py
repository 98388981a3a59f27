"""A list's log, as its users drive it."""

from tests.support.files import finished


def log_of(client, list_id=None, **query):
    return client.listing(f"/v1/lists/{list_id or client.home}/log", **query)


def summary(client, list_id=None):
    return [(it["via"], it["added"], it["removed"]) for it in log_of(client, list_id)]


def start_undo(client, entry=None, of=None, *, expect=202, **query):
    """By default, of the latest entry."""
    entry = entry or log_of(client, of)[0]
    return client.post(f"/v1/lists/{of or client.home}/log/{entry['id']}/undo", expect=expect, **query)


def undone(client, entry=None, of=None, **query):
    return finished(client, start_undo(client, entry, of, **query))
