"""A real server process, killed."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection

from chalicelib.workers.runner import run_due
from tests.support.checkout import ROOT
from tests.support.live import eventually
from tests.support.loopback import Raw
from tests.support.receiver import Receiver

PATIENCE = 40  # for a busy machine, yet well short of the long lease


@contextmanager
def server_process(world):
    command = [sys.executable, "-m", "chalicelib", "serve", "--port", "0", "--allow-outbound", "127.0.0.0/8"]
    environment = os.environ | {"BLOCKROLL_DATA": str(world.ctx.settings.data), "PYTHONUNBUFFERED": "1"}
    with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, int(process.stdout.readline().rpartition(":")[2])
        finally:
            process.kill()


def block(port, token, target):
    connection = HTTPConnection("127.0.0.1", port, timeout=PATIENCE)
    body = json.dumps({"rules": [{"target": target}]})
    connection.request("POST", "/v1/lists/me/rules", body, {"Authorization": f"Bearer {token}"})
    assert connection.getresponse().status == 200
    connection.close()


def test_acknowledged_writes_are_delivered_after_a_kill(embedded):
    token = embedded.actor().token
    with Receiver(embedded.server()) as hook:
        hook.queue(Raw(stall=True))
        with server_process(embedded) as (process, port):
            block(port, token, "leased.example")
            hook.wait_for(1, PATIENCE)
            assert run_due(embedded.ctx) == 0  # a second process leaves a live server's lease alone
            block(port, token, "acknowledged.example")
            process.kill()
        assert len(hook.requests) == 1

        with server_process(embedded) as (process, _):
            eventually(lambda: not embedded.queued(), PATIENCE)
            process.terminate()
            assert process.wait(PATIENCE) == 0

    targets = [event["data"]["added"][0]["target"] for event in hook.events()]
    assert sorted(targets) == ["acknowledged.example", "leased.example", "leased.example"]
    assert len(set(hook.ids())) == 2
    assert hook.states() == ["delivered"] * 2
