"""What a dry run shows, and what it keeps."""

import pytest

from chalicelib.services.files.jobs import previews
from tests.support.client import accepted_follow
from tests.support.files import domains, imported, lines, stored_blobs
from tests.support.world import ANN, BO, CY, MAL, RAE


def test_it_names_the_rules_and_the_follows(world):
    ann = world.actor()
    world.server().ingest(*accepted_follow(ANN, RAE))
    world.server().ingest(*accepted_follow(MAL, ANN))
    world.server().ingest(*accepted_follow(ANN, "https://far.example/users/friend"))
    ann.put("gone.example", "weaker.example", {"target": "friend@far.example", "action": "allow"})
    file = "far.example,suspend\nbad.example,silence\nweaker.example,silence"
    merge = imported(ann, file, dryRun=True)["preview"]
    assert merge["added"] == [
        {"target": "far.example", "action": "block"},
        {"target": "bad.example", "action": "mute"},
    ]
    assert merge["following"] == [{"actor": RAE, "action": "block", "rule": "far.example"}]
    assert merge["followers"] == [{"actor": MAL, "action": "mute", "rule": "bad.example"}]

    replace = imported(ann, file, dryRun=True, mode="replace")["preview"]
    assert replace["added"][0] == {"target": "weaker.example", "was": "block", "action": "mute"}
    assert {each["target"] for each in replace["removed"]} == {"gone.example", "friend@far.example"}
    assert (len(replace["following"]), replace["complete"]) == (2, True)


def test_a_follow_is_found_under_its_other_name(embedded):
    numeric = "https://far.example/ap/users/7"
    embedded.server().ingest(*accepted_follow(ANN, numeric))
    embedded.server().teach(numeric, "rae@far.example")
    [found] = imported(embedded.actor(), "rae@far.example", dryRun=True)["preview"]["following"]
    assert (found["actor"], found["address"]) == (numeric, "rae@far.example")


def test_an_admin_learns_how_many_follows_and_an_editor_only_of_their_own(embedded):
    ann, cy = embedded.actor(), embedded.actor(CY)
    embedded.server().ingest(*accepted_follow(ANN, RAE))
    embedded.server().ingest(*accepted_follow(BO, RAE))
    embedded.server("city").ingest(*accepted_follow(CY, MAL))
    file = "far.example\nbad.example"
    [domain] = imported(embedded.admin(), file, dryRun=True)["preview"]["followedDomains"]
    assert domain == {"domain": "far.example", "follows": 2, "action": "block", "rule": "far.example"}
    ann.share(list_id := ann.new_list(), CY, role="editor")
    assert [each["actor"] for each in imported(cy, file, list_id, dryRun=True)["preview"]["following"]] == [
        MAL
    ]


def test_a_former_editor_sees_no_more_of_the_list(embedded):
    ann, cy = embedded.actor(), embedded.actor(CY)
    share = ann.share(list_id := ann.new_list("secret.example"), CY, role="editor")
    job = imported(cy, "a.example", list_id, dryRun=True, mode="replace")
    assert job["preview"]["removed"] == [{"target": "secret.example", "was": "block"}]
    ann.delete(f"/v1/lists/{list_id}/shares/{share['id']}")
    assert "secret" not in cy.get(job["url"]).text


@pytest.mark.parametrize("rows", ["?\n" * 20_000, lines(domains(3000))], ids=["bad rows", "good rows"])
def test_it_keeps_little_more_than_was_sent(embedded, rows):
    job = imported(embedded.actor(), f"a.example\n{rows}", dryRun=True)
    assert job["added"] + job["skippedTotal"] == rows.count("\n") + 1
    assert len(job["preview"]["added"]) <= previews.MOST_NAMES
    assert sum(len(embedded.ctx.blobs.get(name)) for name in stored_blobs(embedded)) < 2 * len(rows)
