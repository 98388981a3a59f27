"""A rule holds for a JID under whichever name it was made."""

import pytest

from tests.support.live import eventually
from tests.support.world import CY


def id_of(user, path="ap/users/"):
    return f"https://{user.host}/{path}9{user.jid.partition('@')[0]}"


@pytest.mark.parametrize("path", ["ap/users/", "users/"])
def test_an_own_block_by_id_holds_once_its_address_is_known(net, ann, mal, path):
    (http := net.over_http(ann)).put(account := id_of(mal, path))
    net.settle()
    assert mal.reaches(ann)

    net.world.server().teach(account, mal.jid)
    eventually(lambda: not mal.reaches(ann))
    assert ann.blocklist() == [mal.jid]

    ann.unblock(mal.jid)
    assert (mal.reaches(ann), http.targets()) == (True, [])


def test_removing_a_block_by_id_lifts_it_from_the_address(net, ann, mal):
    net.world.server().teach(id_of(mal), mal.jid)
    ann.blocklist()
    net.over_http(ann).put(id_of(mal))
    assert eventually(ann.pushes) == [("block", [mal.jid])]
    net.over_http(ann).remove(id_of(mal))
    assert eventually(ann.pushes) == [("unblock", [mal.jid])]
    assert mal.reaches(ann)


def test_an_inherited_block_by_id_follows_the_directory(net, ann, mal, rae):
    net.over_http(ann).subscribe(net.world.actor(CY).new_list(id_of(mal), public=True))
    net.settle()
    with net.api.watched() as requests:
        net.world.server().teach(id_of(mal), mal.jid)
        eventually(lambda: not mal.reaches(ann))
    assert "GET /v1/in-force" not in requests

    net.world.server().teach(id_of(rae), mal.jid)
    assert eventually(lambda: mal.reaches(ann))


@pytest.mark.parametrize("scheme", ["acct", "xmpp"])
@pytest.mark.parametrize("inherited", [False, True])
def test_a_name_whose_ref_has_a_scheme_is_matched(net, ann, scheme, inherited):
    odd, http = net.user("(odd", "bad.example"), net.over_http(ann)
    owner, list_id = (cy := net.world.actor(CY), cy.new_list(public=True)) if inherited else (http, None)
    owner.put(target := f"{scheme}:{odd.jid}", to=list_id)
    assert owner.rules(list_id)[0]["ref"] == target
    if inherited:
        http.subscribe(list_id)
    eventually(lambda: not odd.reaches(ann))
    owner.remove(target, of=list_id)
    assert eventually(lambda: odd.reaches(ann))
