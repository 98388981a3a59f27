"""The console says what is really enforced, and what needs attention."""

from tests.support.connecting import Link, towns_server
from tests.support.world import CY, MAL


def add(you, text, action="Block"):
    you.fill("Who or what?", text)
    you.press(action)


def test_it_says_what_is_not_enforced_and_what_is_only_muted(site, visit):
    site.admin().put("spam.example")
    you = visit(site.actor())
    you.sees("nobody is stopped", within=you.card("Needs your attention"))
    add(you, "pal@spam.example", "Allow")
    you.sees("Saved an exception for pal@spam.example.", "still blocked", "Allow: doesn’t apply")
    add(you, MAL)
    you.sees("Not enforced.", "Block: not enforced")
    with towns_server(site) as fake:
        fake.add("mal@bad.example")
        Link(site.actor()).connect(fake, fake.add("ann"))
        you.page.reload()
        you.sees("Block: only muted", within=you.row("mal@bad.example"))
        assert you.barriers() == []


def test_news_can_be_dismissed_and_an_empty_list_counts_what_it_inherits(site, visit):
    admin, cy = site.admin(), site.actor(CY)
    admin.subscribe(cy.new_list("a.example", "b.example", public=True))
    cy.share(cy.new_list(name="Trolls"), tenant="town")
    you = visit(admin)
    you.sees("Plus 2 entries from 1 subscription.", "“Trolls” has been shared with you")
    you.sees("Nothing added by hand")
    you.page.get_by_role("button", name="Dismiss").click()
    you.sees("Dismissed.")
    assert [each["kind"] for each in admin.get("/v1/status").json["notices"]] == ["enforcement"]
