from tests.support.world import ANN, MAL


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
