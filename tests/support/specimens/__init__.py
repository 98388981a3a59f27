"""A request that works, for every route. The authorisation test fails for a route that has none.

Each module has ``SPECIMENS``: by "METHOD /pattern", a function that prepares a World and returns a Specimen.
"""

from typing import Any, NamedTuple

from tests.support.client import Client


class Specimen(NamedTuple):
    owner: Client  # of the tenant town: ANN, its server or its admin
    url: str
    body: Any = None
    headers: dict | None = None
    strangers_get: int | None = None  # where it names something of the owner's: 404, or 403 for an actor
    entitled: tuple[Client, ...] = ()  # others who may send it too


def naming_theirs(owner, url, body=None, **more):
    return Specimen(owner, url, body, strangers_get=404, **more)


def on_her_list(path="", body=None, **more):
    """A request of Ann's, about her personal list."""
    return lambda world: naming_theirs(
        world.actor(), f"/v1/lists/{world.actor().list_id}{path}", body, **more
    )
