import json
from urllib.parse import parse_qs, urlsplit

import pytest

from chalicelib.api.routes import exports as routes
from chalicelib.domain.times import MINUTE
from chalicelib.formats.files.writing import ExportFormat
from chalicelib.services.files import downloads, exports
from chalicelib.store.table import Op, Write, key_of
from chalicelib.workers.runner import run_due
from tests.support import aws
from tests.support.client import activity
from tests.support.files import counts, domains, imported, lines, new_feed, stored_blobs
from tests.support.world import ANN, BO, CY, MAL, World

RULES = [
    {"target": "a.example", "comment": "=spam, «all day»", "note": "SECRET note"},
    {"target": "b.example", "action": "mute", "private": False},
    {"target": "c.example", "action": "allow", "private": False},
    {"target": "d.example", "subdomains": False, "expires": "2100-01-01T00:00:00Z"},
    {"target": MAL},
    {"target": "rae@far.example", "action": "mute", "private": False},
    {"target": "secret.example", "private": True, "comment": "SECRET comment"},
    {"target": "secret@far.example", "private": True},
    {"target": "secret@muted.example", "action": "mute"},
]


def export(client, of="me", **query):
    return client.get(f"/v1/lists/{of}/export", **query)


def left_out(answer):
    return int(answer.headers["blockroll-left-out"])


@pytest.fixture
def nothing_is_direct(monkeypatch):
    monkeypatch.setattr(downloads, "DIRECT_BYTES", 0)


@pytest.fixture
def one_rule_a_piece(monkeypatch):
    monkeypatch.setattr(exports, "PIECE_SECONDS", 0)
    monkeypatch.setattr(routes, "WAIT_SECONDS", 0)


def test_json_round_trips_everything_in_order(world):
    ann, bo = world.actor(), world.actor(BO)
    ann.put(*RULES)
    answer = export(ann)
    assert left_out(answer) == 0
    assert answer.headers["content-disposition"] == 'attachment; filename="blockroll.json"'
    assert counts(imported(bo, answer.text)) == (len(RULES), 0, 0)
    assert export(bo).text == answer.text and "SECRET note" in answer.text


@pytest.mark.parametrize(
    ("name", "media", "for_owner", "for_reader"),
    [
        ("json", "application/json", 0, 0),
        ("text", "text/plain", 7, 5),
        ("mastodon-domains", "text/csv", 6, 4),
        ("mastodon-accounts", "text/csv", 7, 5),
        ("mastodon-mutes", "text/csv", 7, 5),
        ("gotosocial-json", "application/json", 7, 5),
    ],
)
def test_a_reader_gets_no_sign_of_what_is_private(embedded, name, media, for_owner, for_reader):
    ann, cy = embedded.actor(), embedded.actor(CY)
    ann.put(*RULES)
    ann.share("me", CY)
    own, read = export(ann, format=name), export(cy, ann.list_id, format=name)
    pulled = embedded.nobody.get(new_feed(ann)["secretUrl"], format=name)
    assert (left_out(own), left_out(read), left_out(pulled)) == (for_owner, for_reader, for_reader)
    assert "secret" in own.text and "secret" not in (read.text + pulled.text).lower()
    assert read.text == pulled.text and read.headers["content-type"].startswith(media)


def test_a_server_exports_the_instance_list_without_notes(embedded):
    embedded.admin().put("a.example", note="SECRET")
    text = export(embedded.server(), "instance").text
    assert "a.example" in text and "SECRET" not in text


def test_expired_and_cleared_rules_are_neither_written_nor_counted(embedded):
    ann = embedded.actor()
    ann.put("cleared.example")
    ann.delete("/v1/lists/me/rules", all=True)
    ann.put("a.example", {"target": MAL, "expires": embedded.time_in(60)})
    embedded.later(61)
    answer = export(ann, format="text")
    assert (answer.text, left_out(answer)) == ("a.example\n", 0)


def test_an_empty_list_and_an_unknown_format(embedded):
    assert export(embedded.actor()).json == {"format": 1, "rules": []}
    assert "gotosocial-json" in export(embedded.actor(), format="xls", expect=400).detail


def test_the_size_that_counts_is_the_escaped_one(embedded):
    """These are 3 MB of UTF-8, and 9 MB in Lambda's answer."""
    ann, comment = embedded.actor(), "😀" * 5000
    for start in range(0, 150, 15):
        ann.put(*domains(150)[start : start + 15], comment=comment)
    answer = export(ann, expect=303)
    rules = embedded.nobody.get(answer.headers["location"]).json["rules"]
    assert [rule["comment"] for rule in rules] == [comment] * 150


def test_a_large_export_is_at_a_url_that_lapses(world, monkeypatch):
    ann = world.actor()
    ann.put(*RULES)
    direct = export(ann, format="text")
    monkeypatch.setattr(downloads, "DIRECT_BYTES", 0)
    answer = export(ann, format="text", expect=303)
    fetched = world.nobody.get(url := answer.headers["location"])
    assert (fetched.text, left_out(fetched), left_out(answer)) == (direct.text, 7, 7)
    assert fetched.headers["content-disposition"] == direct.headers["content-disposition"]
    assert export(ann, redirect=False, expect=201).headers["location"] != url
    for wrong in (url[:-2], url.replace(world.tenant().id, world.tenant("city").id), "/v1/downloads/x"):
        world.nobody.get(wrong, expect=404)
    world.later(15 * MINUTE + 1)
    world.nobody.get(url, expect=404)
    world.wait(2 * MINUTE)
    assert stored_blobs(world) == []


def test_with_a_bucket_the_file_comes_from_s3(tmp_path, nothing_is_direct):
    with aws.fresh_table() as table, World(tmp_path, table=table, bucket="files") as world:
        aws.client("s3").create_bucket(Bucket="files")
        imported(world.actor(), "a.example")
        url = export(world.actor(), format="text", expect=303).headers["location"]
        link = urlsplit(world.nobody.get(url, expect=303).headers["location"])
        query = parse_qs(link.query)
        assert query["X-Amz-Expires"] == ["60"] and "attachment" in query["response-content-disposition"][0]
        assert aws.client("s3").get_object(Bucket="files", Key=link.path[1:])["Body"].read() == b"a.example\n"


@pytest.mark.parametrize("name", ExportFormat)
def test_a_worker_finishes_what_a_request_has_no_time_for(embedded, request, name):
    ann, cy = embedded.actor(), embedded.actor(CY)
    ann.put(*RULES)
    ann.share("me", CY)
    whole = [export(each, ann.list_id, format=name) for each in (ann, cy)]
    request.getfixturevalue("one_rule_a_piece")
    urls = [export(each, ann.list_id, format=name, expect=303).headers["location"] for each in (ann, cy)]
    assert embedded.nobody.get(urls[0], expect=303).headers["location"] == f"{urls[0]}?wait=1"
    embedded.settle()
    fetched = [embedded.nobody.get(url, expect=200) for url in urls]
    assert [(it.text, left_out(it)) for it in fetched] == [(it.text, left_out(it)) for it in whole]


def test_every_rule_that_stays_is_exported_once_while_others_come_and_go(embedded, one_rule_a_piece):
    ann, steady = embedded.actor(), domains(6)
    ann.put(*steady)
    url = export(ann, format="text", expect=303).headers["location"]
    for number in range(10):
        ann.put(f"new{number}.example")
        ann.remove(f"new{number - 1}.example")
        run_due(embedded.ctx)
    assert embedded.nobody.get(url).text == lines(steady[::-1])


@pytest.mark.parametrize("how", ["share", "feed", "list"])
def test_a_download_ends_with_the_right_to_read(embedded, nothing_is_direct, how):
    ann, cy = embedded.actor(), embedded.actor(CY)
    list_id = ann.new_list("a.example")
    share, feed = ann.share(list_id, CY), new_feed(ann, list_id)
    asked = embedded.nobody.get(feed["secretUrl"]) if how == "feed" else export(cy, list_id)
    embedded.nobody.get(asked.headers["location"], expect=200)
    part = {"share": f"/shares/{share['id']}", "feed": f"/feeds/{feed['id']}", "list": ""}[how]
    ann.delete(f"/v1/lists/{list_id}{part}")
    embedded.nobody.get(asked.headers["location"], expect=404)


def test_deleting_a_list_stops_its_export(embedded, one_rule_a_piece):
    ann = embedded.actor()
    list_id = ann.new_list(*domains(5))
    export(ann, list_id, expect=303)
    ann.delete(f"/v1/lists/{list_id}")
    embedded.wait(20 * MINUTE)
    assert (stored_blobs(embedded), embedded.queued()) == ([], [])


def test_a_reader_cannot_fill_the_store_or_use_up_the_owners_turn(embedded, nothing_is_direct, monkeypatch):
    monkeypatch.setattr(downloads, "DOWNLOADS_AT_ONCE", 2)
    ann, cy = embedded.actor(), embedded.actor(CY)
    ann.share("me", CY)
    assert [cy.attempt("GET", f"/v1/lists/{ann.list_id}/export").status for _ in range(3)] == [303, 303, 429]
    url = export(ann, expect=303).headers["location"]
    assert json.loads(embedded.nobody.get(url).text)["rules"] == []


def test_an_editors_download_ends_with_their_role(embedded, nothing_is_direct):
    ann, list_id = embedded.actor(), embedded.actor().new_list({"target": MAL, "note": "SECRET"})
    ann.share(list_id, BO, role="editor")
    url = export(embedded.actor(BO), list_id).headers["location"]
    assert "SECRET" in embedded.nobody.get(url).text
    ann.share(list_id, BO, role="reader")
    embedded.nobody.get(url, expect=404)


def test_a_persons_text_file_holds_blocks_of_one_host_as_mastodons_does(embedded):
    ann, admin = embedded.actor(), embedded.admin()
    for client in (ann, admin):
        client.put("a.example", subdomains=False)
    assert export(ann, format="text").text == "a.example\n"
    assert export(admin, "instance", format="text").text == ""
    assert embedded.nobody.get(new_feed(ann)["secretUrl"], format="text").text == ""


@pytest.mark.parametrize("others", [0, 5], ids=["scanning the directory", "looking each rule up"])
def test_an_account_is_written_under_its_real_address(embedded, others):
    def teach(*pairs):
        embedded.server().post("/v1/accounts", {"accounts": [{"id": id, "address": it} for id, it in pairs]})

    def addresses():
        embedded.settle()
        files = export(ann, format=name), embedded.nobody.get(feed["secretUrl"], format=name)
        assert files[0].text == files[1].text
        return files[0].text.split()

    ann, name = embedded.actor(), "mastodon-accounts"
    opaque, numbered = "https://bad.example/users/9abc", "https://far.example/ap/users/7"
    ann.put(opaque, numbered)
    feed = new_feed(ann)
    assert addresses() == ["9abc@bad.example"]
    crowd = [(f"https://x.example/ap/users/{n}", f"x{n}@x.example") for n in range(others)]
    teach((opaque, "mal@bad.example"), (numbered, "rae@far.example"), *crowd)
    assert [rule["address"] for rule in export(ann).json["rules"]] == ["rae@far.example", "mal@bad.example"]
    assert addresses() == ["rae@far.example", "mal@bad.example"]
    teach(("https://bad.example/users/9new", "mal@bad.example"))
    assert addresses() == ["rae@far.example"] and left_out(export(ann, format=name)) == 1


@pytest.mark.parametrize(
    "damage",
    [
        {"expires": {"N": "soon"}},
        {"expires": {"N": "1e300"}},
        {"kind": {"S": "planet"}},
        {"action": {"S": "shun"}},
        {"other": {"S": "[]"}},
        {"target": None},
        {"position": None, "target": None},
    ],
    ids=str,
)
def test_one_bad_row_fails_no_export_or_feed(embedded, damage):
    ann, table = embedded.actor(), embedded.ctx.store.table
    ann.put(*domains(3))
    [row] = [it for it in embedded.rows() if "RULES#" in it["sk"]["S"] and it["target"]["S"] == "d1.example"]
    table.transact([Write(Op.PUT, key_of(row), {name: it for name, it in (row | damage).items() if it})])
    for answer in (export(ann), embedded.nobody.get(new_feed(ann)["secretUrl"], format="json")):
        assert [rule["target"] for rule in answer.json["rules"]] == ["d2.example", "d0.example"]
        assert left_out(answer) == 1
    for answer in (export(ann, inForce=True), embedded.nobody.get(new_feed(ann, inForce=True)["secretUrl"])):
        assert "d0.example" in answer.text and "d2.example" in answer.text


def test_the_fast_way_of_reading_rules_agrees_with_the_items(embedded):
    ann = embedded.actor()
    embedded.server().teach(MAL, "mallory@bad.example")
    ann.put(*RULES, "xmpp:jid@g.example", "https://h.example/unknown", {"target": "*.x", "digest": "0" * 64})
    embedded.server().ingest(activity("Block", ANN, "https://h.example/odd"))
    listed = [{name: it for name, it in rule.items() if name != "created"} for rule in ann.rules()]
    assert export(ann).json["rules"] == listed
