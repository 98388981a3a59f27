from tests.support.client import accepted_follow
from tests.support.world import ANN, MAL, RAE


def test_reading_the_log_and_undoing(embedded, ann):
    assert "nothing to undo" in ann.refusal("undo")
    embedded.actor().put(MAL, note="Why")
    embedded.actor().remove(all=True)
    newest, oldest = (line.split("\t") for line in ann("log").splitlines())
    assert (newest[2:6], oldest[6]) == ([ANN, "clear", "0", "1"], f"block {MAL}")
    assert ann("log", newest[0]) == f"{MAL}\tblock\tremoved\n"

    assert "Would undo entry 2" in ann("undo", "--dry-run")
    assert f"block {MAL}" in ann.run("undo", input="n\n", exits=1).stderr
    assert embedded.actor().rules() == []
    assert "1 put back, 0 removed" in ann("undo", input="y\n")
    embedded.actor().put(MAL, note="Changed")
    assert "spares 1 rule" in ann("undo", oldest[0], "--yes")


def test_an_import_shows_names_and_follows(embedded, ann):
    embedded.server().ingest(*accepted_follow(ANN, RAE))
    shown = ann("import", "-", "--dry-run", input="far.example")
    assert "  block far.example\n" in shown and "whom you follow" in shown


def test_an_import_asks_first_about_a_file_that_may_be_an_allowlist(embedded, ann, tmp_path):
    (file := tmp_path / "allowlist.txt").write_text("friend.example\n")
    assert "Warning:" in ann.run("import", file, input="n\n", exits=1).stderr
    assert embedded.actor().targets() == []
    assert "1 added" in ann("import", file, "--yes")
