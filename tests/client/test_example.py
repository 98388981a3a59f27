import json
import os
import signal
import subprocess
import sys

import urllib3

from tests.support.checkout import ROOT
from tests.support.client import activity
from tests.support.live import eventually, serving
from tests.support.world import ANN, MAL, RAE

NUMBERED = "https://bad.example/ap/users/115"


def test_the_inbox(embedded, tmp_path):
    (tmp_path / "blockroll").symlink_to(ROOT / "chalicelib")
    ann, server = embedded.actor(), embedded.server()
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "BLOCKROLL_TOKEN": server.token}
    (accounts := tmp_path / "accounts.json").write_text(json.dumps({NUMBERED: "kit@bad.example"}))
    with serving(embedded) as url:
        inbox = subprocess.Popen(
            [sys.executable, ROOT / "examples/inbox.py", "town.example", "0", accounts],
            env=environment | {"BLOCKROLL_URL": url},
            stdout=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
        )
        try:
            here = inbox.stdout.readline().split()[-1]

            def fate(kind, sender):
                answer = urllib3.request("POST", f"{here}/users/ann/inbox", json=activity(kind, sender, ANN))
                assert answer.status == 202
                return inbox.stdout.readline().strip()

            assert fate("Create", MAL) == "shown"
            ann.put(MAL, "kit@bad.example", {"target": RAE, "action": "mute"})
            eventually(lambda: fate("Create", MAL) == "dropped")  # long before its interval
            assert fate("Like", RAE) == "hidden"
            assert [fate("Follow", each) for each in (MAL, RAE)] == ["ingested: blocked", "ingested: applied"]
            assert [fate(each, NUMBERED) for each in ("Create", "Follow")] == ["dropped", "ingested: blocked"]
            assert len(ann.pending()) == 1
            assert urllib3.request("POST", f"{here}/hooks/blockroll", body=b"{}").status == 401

            inbox.send_signal(signal.SIGINT)
            assert inbox.wait(20) == 0
            assert server.listing("/v1/webhooks") == []
        finally:
            inbox.kill()
            inbox.communicate()
