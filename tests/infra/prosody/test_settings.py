"""Wrong settings are reported, and unblock nobody."""

from chalicelib.services.auth.tenants import change_domains
from tests.infra.prosody.resource import SPAM
from tests.support.live import eventually


def host(name, settings=""):
    return f'VirtualHost "{name}"\nmodules_enabled = {{ "blockroll" }}\n{settings}\n'


def test_the_log_says_what_is_wrong_and_stanzas_are_refused(new_net):
    net = new_net(
        more=host("chat.town.example", 'blockroll_url = "blocks"')
        + host("city.example", 'blockroll_token = "wrong"')
        + 'VirtualHost "both.example"\nmodules_enabled = { "blockroll", "blocklist" }'
    )
    rae = net.user("rae", "far.example")
    for name in ("chat.town.example", "city.example"):
        rae.say(net.account("ann", name))
        assert eventually(rae.errors) == ["wait internal-server-error"]

    log = net.prosody.log.read_text()
    assert "Set blockroll_url" in log
    assert "HTTP 401" in log
    assert 'Take "blocklist" out of modules_enabled' in log


def test_a_host_keeps_its_old_blocks_until_it_is_the_tenants(new_net):
    net = new_net(more=host("village.example"))
    mal, rae = net.user("mal", "bad.example"), net.user("rae", "far.example")
    net.prosody.add_stock_blocklist(jid := net.account("ann", "village.example"), [mal.jid])
    ann = net.connect(jid)

    assert (mal.reaches(ann), rae.reaches(ann)) == (False, True)
    assert ann.command("block", rae.jid) == "cancel not-allowed"
    assert f"No blocklist for {jid}. HTTP 403" in net.prosody.log.read_text()

    change_domains(net.world.ctx, "town", add=["village.example"], remove=[])
    eventually(lambda: ann.command("block", rae.jid) == "ok")
    assert ann.blocklist() == [mal.jid, rae.jid]


def test_messages_can_be_dropped_in_silence_and_reports_left_out(new_net):
    net = new_net()
    net.restart(
        ("blockroll_url", "bounce_blocked_messages = false\nblockroll_reports = false\nblockroll_url")
    )
    ann, mal = net.user("ann"), net.user("mal", "bad.example")
    ann.ask("set", f"<block xmlns='urn:xmpp:blocking'><item jid='{mal.jid}'>{SPAM}</item></block>")

    for to in (ann.jid, ann.full):
        mal.say(to)
    assert (mal.errors(), ann.texts()) == ([], [])
    assert mal.ask("get", "<ping xmlns='urn:xmpp:ping'/>", ann.full)["type"] == "error"
    ann.say(mal.jid)
    assert ann.errors() == ["cancel not-acceptable blocked"]

    net.settle()
    assert "POST /v1/reports" not in net.api.requests
    assert "reporting" not in str(ann.features())
