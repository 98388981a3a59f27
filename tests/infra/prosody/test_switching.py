"""Going over from mod_blocklist and back, and having both loaded."""

import time

import pytest

from tests.support.live import eventually

SWITCH = ('"blocklist", "pep"', '"blockroll", "pep"')
ROLL_BACK = SWITCH[::-1]
DEPENDENT = 'module:depends("blocklist"); module:add_feature("urn:example:dependent");'


def test_what_was_changed_while_rolled_back_is_carried_over(new_net):
    net = new_net()
    names = ("kept", "lifted", "again", "made_again", "lifted_here", "new", "allowed")
    kept, lifted, again, made_again, lifted_here, new, allowed = (f"{it}@bad.example" for it in names)
    net.prosody.add_stock_blocklist(jid := net.account("ann"), [kept, lifted, again, made_again, lifted_here])
    stored_in = int(time.time())
    net.connect(jid).unblock(again, lifted_here)
    (http := net.over_http(jid)).put(allowed, action="allow")
    net.settle()

    net.restart(ROLL_BACK)
    ann = net.connect(jid)
    eventually(lambda: time.time() > stored_in + 1.1)  # mod_blocklist notes whole seconds, by a lagging clock
    ann.block(new, again, allowed)
    ann.unblock(lifted, made_again)
    http.put(made_again, comment="On second thoughts")

    net.prosody.add_account(new)
    with net.api.stopped():
        net.restart(SWITCH)
        assert not net.connect(new).reaches(net.connect(jid))
    expected = sorted([kept, again, made_again, new, allowed])
    eventually(lambda: sorted(http.targets()) == expected)
    net.settle()
    assert net.connect(jid, "desk").blocklist() == expected


def test_a_list_that_an_earlier_release_moved_gives_only_its_later_blocks(net):
    file = net.prosody.file(jid := net.account("ann"), "blocklist")
    file.parent.mkdir(exist_ok=True)
    blocks = '["old.example"] = 100; ["older.example"] = true; ["new.example"] = 300; [7] = 300; ["@"] = 300'
    file.write_text(f"return {{ [false] = {{ moved_to_blockroll = 200 }}; {blocks} }};")
    assert net.connect(jid).blocklist() == ["new.example"]
    assert net.over_http(jid).targets() == ["new.example"]


def test_the_copies_of_an_earlier_release_hold_through_an_outage(new_net):
    net = new_net()
    own, inherited, instance, _ = jids = [net.account(it, "bad.example") for it in "abcd"]
    ann = net.account("ann")

    def store(file, blocked, fields):
        file.parent.mkdir(exist_ok=True)
        entries = f'["{blocked}"] = {{ jid = "{blocked}"; blocked = true }}'
        file.write_text(f"return {{ entries = {{ {entries} }}; {fields} }};")

    shared = net.prosody.file(ann, "blockroll_in_force").parent
    with net.api.stopped():
        with net.prosody_killed():
            place = 'id = "x"; place = { list = "l"; version = 1; terms = "@t" }'
            store(net.prosody.file(ann, "blockroll_own"), own, place)
            store(shared / "%40t.dat", inherited, 'basis = "b"')
            store(shared.with_suffix(".dat"), instance, 'basis = "b"')
        back = net.connect(ann)
        assert [net.connect(each).reaches(back) for each in jids] == [False, False, False, True]
    assert eventually(lambda: all(net.connect(each).reaches(back) for each in jids))


def test_the_stock_lists_hold_until_blockroll_first_answers(new_net):
    net = new_net()
    token, (ann_jid, bo_jid) = net.world.server().token, (net.account("ann"), net.account("bo"))
    net.prosody.add_stock_blocklist(ann_jid, [mal_jid := net.account("mal", "bad.example")])
    net.restart((token, "wrong"))
    ann, bo, mal = map(net.connect, (ann_jid, bo_jid, mal_jid))

    assert [mal.reaches(ann), ann.reaches(mal)] == [False, False]
    assert [bo.reaches(ann), ann.reaches(bo), mal.reaches(bo)] == [True] * 3
    assert (ann.blocklist(), bo.blocklist()) == ([mal_jid], [])
    assert ann.command("unblock", mal_jid) == "wait internal-server-error"
    assert "HTTP 401" in net.prosody.log.read_text()

    net.restart(('"wrong"', f'"{token}"'))
    assert eventually(net.over_http(ann_jid).targets) == [mal_jid]


@pytest.mark.parametrize("when", ["at the start", "later"])
def test_the_stock_module_beside_ours_is_made_idle(new_net, tmp_path, when):
    (tmp_path / "mod_dependent.lua").write_text(DEPENDENT)
    net = new_net()
    enabled = '"dependent", "pep"' if when == "at the start" else '"pep"'
    net.restart(("plugin_paths = {", f'plugin_paths = {{ "{tmp_path}",'), ('"pep"', enabled))
    mal, rae = net.user("mal", "bad.example"), net.user("rae", "far.example")
    net.prosody.add_stock_blocklist(jid := net.account("ann"), [mal.jid, rae.jid])
    ann = net.connect(jid)
    if when == "later":
        net.administer("load", "dependent")

    ann.unblock(mal.jid)
    assert [mal.reaches(ann), ann.reaches(mal), rae.reaches(ann)] == [True, True, False]
    assert "mod_blocklist is loaded too" in net.prosody.log.read_text()
    assert "urn:example:dependent" in ann.features()

    for module in ("blocklist", "blockroll"):
        net.administer("reload", module)
        assert eventually(lambda: mal.reaches(ann))
    net.administer("unload", "blockroll")
    assert not rae.reaches(ann)
