from tests.support.specimens import Specimen
from tests.support.world import ANN

REPORT = {"reporter": ANN, "target": "xmpp:mal@bad.example", "reason": "spam", "text": "Sells pills"}


def _changes(world):
    instance = world.server().post("/v1/state", {"actors": [], "sources": True}).json["sources"]["instance"]
    world.admin().put("bad.example")
    since = [f"since={it['list']}:{it['version']}" for it in (instance, *instance["inherited"])]
    return Specimen(world.server(), f"/v1/in-force/changes?{'&'.join(since)}", strangers_get=410)


SPECIMENS = {
    "POST /v1/reports": lambda world: Specimen(world.server(), "/v1/reports", REPORT, strangers_get=403),
    "GET /v1/in-force/changes": _changes,
}
