"""Users' reports reach the admin without their names, and in moderation."""

import json

import pytest

from chalicelib.services.sharing.reports import PERIOD, REPORTS_A_PERIOD

ANN, BO, MAL = "xmpp:ann@town.example", "xmpp:bo@town.example", "xmpp:mal@bad.example"
SUGGESTIONS = "/v1/lists/instance/suggestions"


def report(world, target=MAL, by=ANN, **more):
    return world.server().post("/v1/reports", {"reporter": by, "target": target, **more}).json["outcome"]


def notes(world):
    return {it["rule"]["target"]: it["rule"]["note"] for it in world.admin().listing(SUGGESTIONS)}


def test_a_report_is_a_suggestion_that_names_no_reporter(world):
    assert report(world, reason="abuse", text="Threats.\nFrom Ann@town.example") == "suggested"
    assert notes(world) == {"mal@bad.example": "Reported as abuse: “Threats. From [the reporter]”"}
    assert "ann@" not in json.dumps(world.rows()).lower()
    assert world.server().verdict(MAL) == "allow"

    world.admin().post(SUGGESTIONS, {"target": MAL})
    assert world.server().verdict(MAL) == "block"
    assert report(world, by=BO) == "known"


def test_reports_of_one_target_share_a_short_note(embedded):
    assert [report(embedded, by=each, reason="spam") for each in (ANN, BO)] == ["suggested", "known"]
    for number in range(10):
        report(embedded, text=str(number) * 5000)
    lines = notes(embedded)["mal@bad.example"].splitlines()
    assert [len(line) for line in lines] == [len("Reported as spam."), *[512] * 4]
    embedded.admin().post(SUGGESTIONS, {"target": MAL})


def test_one_user_cannot_flood_the_admin(embedded):
    outcomes = [report(embedded, f"xmpp:m{number}@bad.example") for number in range(REPORTS_A_PERIOD + 2)]
    assert outcomes == ["suggested"] * REPORTS_A_PERIOD + ["overLimit"] * 2
    assert len(notes(embedded)) == REPORTS_A_PERIOD
    assert report(embedded, by=BO) == "suggested"
    embedded.later(PERIOD)
    assert report(embedded, "late.example") == "suggested"


@pytest.mark.parametrize("again", [MAL, "MAL@bad.example", f"{MAL}/phone", "https://bad.example/ap/users/1"])
def test_no_report_undoes_a_dismissal(embedded, again):
    embedded.server().teach("https://bad.example/ap/users/1", "mal@bad.example")
    report(embedded)
    embedded.admin().delete(SUGGESTIONS, target=MAL)
    assert [report(embedded, again, by, text="Again") for by in (ANN, BO)] == ["known"] * 2
    assert notes(embedded) == {}


def test_a_reported_domain_is_suggested_without_its_subdomains(embedded):
    report(embedded, "xmpp:bad.example")
    assert embedded.admin().listing(SUGGESTIONS)[0]["rule"]["subdomains"] is False


@pytest.mark.parametrize(
    ("wrong", "status"),
    [
        ({"target": ANN}, 400),
        ({"target": "town.example"}, 400),
        ({"target": ".example"}, 400),
        ({"target": f"sha256:{'0' * 64}"}, 400),
        ({"reason": "rude"}, 400),
        ({"reporter": "xmpp:ann@far.example"}, 403),
    ],
)
def test_a_bad_report_is_refused(embedded, wrong, status):
    embedded.server().post("/v1/reports", {"reporter": ANN, "target": MAL} | wrong, expect=status)
    assert notes(embedded) == {}
