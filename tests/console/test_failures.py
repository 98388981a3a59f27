"""No failure goes unseen."""

import pytest

from tests.support.client import activity
from tests.support.world import ANN, CY, MAL

UNREACHABLE = "can’t be reached"


def block(you):
    you.add(MAL)


def import_a_file(you):
    chosen = {"name": "list.txt", "mimeType": "text/plain", "buffer": b"bad.example\n"}
    you.page.get_by_label("Drop a file here").set_input_files(chosen)
    you.press("Import")


@pytest.mark.parametrize(
    ("place", "start", "url"),
    [("blocks", block, "**/rules"), ("files", import_a_file, "**/imports?mode=merge")],
)
def test_a_change_that_fails_after_its_screen_was_left_is_reported(site, visit, place, start, url):
    you, waiting = visit(site.actor(), place), []
    with you.page.route(url, lambda route: waiting.append(route)):
        with you.page.expect_request(url):
            start(you)
        you.go("data")
        waiting[0].abort()
        you.sees(UNREACHABLE)
    assert site.actor().rules() == []


def test_good_news_does_not_take_the_place_of_a_failure(site, visit):
    site.server().ingest(activity("Follow", MAL, ANN))
    you = visit(site.actor(), "requests")
    you.context.set_offline(True)
    you.press("Block mal@bad.example")
    you.sees(UNREACHABLE)
    you.context.set_offline(False)
    you.go("data").download("Download my data")
    you.sees("Your download has started.", UNREACHABLE)
    you.press("Dismiss")
    you.no_longer_sees(UNREACHABLE)


def test_subscriptions_that_cannot_be_read_are_not_taken_for_none(site, visit):
    site.actor().subscribe(site.actor(CY).new_list(MAL, public=True))
    you = visit(site.actor(), "data")
    with you.page.route("**/subscriptions", lambda route: route.abort()):
        you.go("blocks").sees("couldn’t check just now what your subscriptions add")
