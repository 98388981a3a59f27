"""The command, installed outside the checkout. Its dependencies are this environment's."""

import json
import os
import re
import shutil
import subprocess
import sys
from urllib.request import urlopen

import pytest

from tests.support.checkout import copy_package

pytestmark = pytest.mark.slow

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@pytest.fixture(params=["a wheel", "a git URL"])
def installed(request, tmp_path):
    source, target = tmp_path / "source", tmp_path / "installed"
    copy_package(source)
    if request.param == "a wheel":
        run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        for step in (["init", "--quiet"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
            run("git", "-c", "user.name=Test", "-c", "user.email=test@town.example", *step, cwd=source)
        package = f"git+{source.as_uri()}"
    run(*PIP, "install", *OFFLINE, "--no-compile", "--target", target, package)
    shutil.rmtree(source)
    return target


def test_it_serves_and_its_printed_curl_lines_work(installed, tmp_path):
    command = installed / "bin/blockroll"
    environment = os.environ | {"PYTHONPATH": str(installed), "BLOCKROLL_DATA": str(tmp_path / "data")}
    place = {"cwd": tmp_path, "env": environment}
    assert run(sys.executable, "-c", "import blockroll; print(blockroll.__file__)", **place).startswith(
        str(installed)
    )
    serve = [command, "serve", "--demo", "--port", "0"]
    with subprocess.Popen(
        serve, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **place
    ) as server:
        try:
            url = re.search(r"http://\S+", server.stdout.readline())[0]
            curls = (line.strip() for line in server.stdout if line.strip().startswith("curl "))
            block, result = (json.loads(run("sh", "-c", f"{next(curls)} --silent")) for _ in range(2))
            assert result["orderedItems"][0] == block["object"]

            run(command, "tenant", "add", "town", "--domain", "town.example", **place)
            token = run(command, "token", "--tenant", "town", "--admin", **place).strip()
            asked = run(
                "curl", "--silent", "-H", f"Authorization: Bearer {token}", f"{url}/v1/lists/instance"
            )
            assert json.loads(asked)["tenant"] == "town"
            for path in ("/openapi.json", "/"):
                with urlopen(url + path) as response:
                    assert b"Blockroll" in response.read()
        finally:
            server.terminate()
        log = server.stderr.read()
    assert server.returncode == 0
    assert all("event" in json.loads(line) for line in log.splitlines())
    assert token not in log and "bad.example" not in log
