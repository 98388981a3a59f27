from tests.support.client import activity
from tests.support.visitor import PHONE
from tests.support.world import ANN, CY, MAL, RAE

SAM, KIT = "https://far.example/users/sam", "https://far.example/@kit"
NUMERIC = "https://bad.example/ap/users/115"


def test_answering_and_withdrawing_requests(site, visit):
    ann = site.actor()
    site.server().ingest(*(activity("Follow", each, ANN) for each in (RAE, SAM, MAL)))
    ann.send("Follow", KIT)
    you = visit(ann, "requests")
    you.press("Accept rae@far.example", "Decline sam@far.example", "Block mal@bad.example")
    you.press("Withdraw kit@far.example")
    you.sees("Accepted rae", "Declined sam", "Blocked mal", "Withdrew your request to kit")
    assert ann.follows() == [(RAE, ANN, False)]
    assert ann.pending() == ann.pending("pendingFollowing") == []
    assert ann.targets() == [MAL]


def test_a_request_kept_aside_is_explained_and_can_be_accepted(site, visit):
    ann = site.actor()
    ann.subscribe(site.actor(CY).new_list("bad.example", name="Trolls", public=True))
    site.server().ingest(activity("Follow", MAL, ANN))
    you = visit(ann, "requests")
    you.sees("mal@bad.example", within=you.card("Kept aside"))
    you.press("Why? mal@bad.example")
    you.sees("You subscribe to Trolls, which has bad.example.")
    you.confirm("Done")
    you.press("Accept mal@bad.example")
    you.sees("Accepted mal")
    assert ann.follows() == [(MAL, ANN, False)]


def test_a_flood_of_requests(site, visit):
    ann = site.actor()
    site.server().teach(NUMERIC, "mal@bad.example")
    sizes = {"raid": 12, "far": 3, "odd": 2}
    senders = [f"https://{host}.example/users/p{n}" for host, size in sizes.items() for n in range(size)]
    site.server().ingest(*(activity("Follow", each, ANN) for each in (*senders, NUMERIC)))
    you = visit(ann, "requests")
    you.sees("Asking to follow you 18", "raid.example 12", "mal@bad.example", NUMERIC)
    you.press("Block this server raid.example")
    you.confirm("Block this server")
    you.sees("Blocked everyone on raid.example.", "Asking to follow you 6")

    you.page.set_viewport_size(PHONE)
    you.press("Select all from odd.example")
    you.field("Select mal@bad.example").check()
    you.sees("3 selected")
    assert you.barriers() == [] and not you.scrolls_sideways()
    you.press("Block the selected")
    you.confirm("Block")
    you.press("Accept p0@far.example")
    you.sees("Accepted p0")
    you.press("Decline all")
    you.confirm("Decline")
    you.sees("Declined 2 requests.", "No one is waiting")
    assert (len(ann.rules()), ann.pending(), len(ann.follows())) == (4, [], 1)


def test_senders_with_the_longest_ids_are_blocked_in_queries_that_a_gateway_takes(site, visit):
    site.server().ingest(*(activity("Follow", f"{NUMERIC}/{n}/{'%' * 1900}", ANN) for n in range(4)))
    you, asked = visit(site.actor(), "requests"), []
    you.page.on("request", note := lambda request: asked.append(request.url))
    you.tick("Select all")
    you.press("Block the selected")
    you.confirm("Block")
    you.page.remove_listener("request", note)
    assert len(site.actor().rules()) == 4 and max(map(len, asked)) < 8000
