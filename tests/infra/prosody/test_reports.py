"""XEP-0377: a report beside a block becomes a suggestion for the admin."""

import pytest

from chalicelib.services.sharing.reports import REPORTS_A_PERIOD
from tests.infra.prosody.resource import BLOCKING, SPAM
from tests.support.live import eventually

SUGGESTIONS = "/v1/lists/instance/suggestions"


def block(user, reports):
    items = "".join(f"<item jid='{jid}'>{report}</item>" for jid, report in reports.items())
    assert user.ask("set", f"<block xmlns='{BLOCKING}'>{items}</block>")["type"] == "result"


def notes(net):
    return {it["rule"]["target"]: it["rule"]["note"] for it in net.world.admin().listing(SUGGESTIONS)}


def test_the_server_announces_both_versions(ann):
    assert {"urn:xmpp:reporting:1", "urn:xmpp:reporting:0"} <= ann.features()


@pytest.mark.parametrize(
    ("report", "note"),
    [
        (SPAM, "Reported as spam."),
        (
            "<report xmlns='urn:xmpp:reporting:1' reason='urn:xmpp:reporting:abuse'>"
            "<text>Vile</text></report>",
            "Reported as abuse: “Vile”",
        ),
        ("<report xmlns='urn:xmpp:reporting:0'><abuse/></report>", "Reported as abuse."),
        ("<report xmlns='urn:xmpp:reporting:1' reason='urn:example:other'/>", "Reported."),
        (
            f"<report xmlns='urn:xmpp:reporting:0'><text>{'€' * 6000}</text></report>",
            f"Reported: “{'€' * 499}…”",
        ),
    ],
    ids=["spam", "with text", "older", "unknown reason", "long"],
)
def test_a_report_blocks_and_is_suggested(net, ann, mal, rae, report, note):
    block(ann, {rae.jid: "", mal.jid: report})
    assert not mal.reaches(ann)
    assert eventually(lambda: notes(net).get(mal.jid)) == note
    assert rae.jid not in notes(net)
    assert ann.jid not in net.world.admin().get(SUGGESTIONS).text


def test_someone_who_is_blocked_already_can_be_reported(net, ann, mal):
    ann.block(mal.jid)
    block(ann, {mal.jid: SPAM})
    eventually(lambda: mal.jid in notes(net))


def test_a_report_that_fails_costs_no_block_and_is_sent_again(net, ann, mal):
    with net.api.answering("503 Service Unavailable", to="POST /v1/reports"):
        block(ann, {ann.host: SPAM, mal.jid: SPAM})
        assert not mal.reaches(ann)
        eventually(lambda: "POST /v1/reports" in net.api.answered[-5:])
    eventually(lambda: mal.jid in notes(net))
    assert ann.host not in notes(net)


def test_a_flood_of_reports_is_all_blocked_but_not_all_suggested(net, ann):
    jids = [f"spammer{number}@flood.example" for number in range(80)]
    block(ann, dict.fromkeys(jids, SPAM))
    net.settle()
    assert len(ann.blocklist()) == len(jids)
    assert len(notes(net).keys() & jids) == REPORTS_A_PERIOD
