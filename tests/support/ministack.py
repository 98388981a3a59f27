"""ministack, an emulator of AWS, on loopback. `python -m tests.support.ministack` installs it."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import boto3

from infra.package import ROOT
from infra.runtimes import choose_runtime
from tests.support import aws, offline
from tests.support.live import eventually
from tests.support.loopback import free_ports

VERSION = "1.5.33"
_LISTENING = "0A"
# Makes clients, and sends nothing.
_ASK_BOTO = """
import boto3, json
session = boto3.Session()
services = ("cloudformation", "dynamodb", "s3", "secretsmanager", "sqs", "sts")
endpoints = {session.client(each).meta.endpoint_url for each in services}
print(json.dumps([session.get_credentials().access_key, *sorted(endpoints)]))
"""


class NotConfined(Exception):
    """Something could reach another host than the emulator."""


def install():
    """In a venv of its own, on Lambda's Python: it runs functions with its own interpreter."""
    runtime = choose_runtime()
    venv = ROOT / "build" / f"ministack-{VERSION}-{runtime.name}"
    if not (venv / ".installed").exists():
        subprocess.run([runtime.python, "-m", "venv", "--clear", "--without-pip", venv], check=True)
        pip = [sys.executable, "-m", "pip", "--python", venv / "bin" / "python", "--quiet"]
        subprocess.run([*pip, "install", "--no-compile", f"ministack=={VERSION}"], check=True)
        (venv / ".installed").touch()
    return venv


class Ministack:
    def __init__(self, process, port, environment):
        self._process, self.port, self.environment = process, port, environment
        self.url = environment["AWS_ENDPOINT_URL"]

    def client(self, service):
        return boto3.Session().client(service, endpoint_url=self.url)

    def make(self, *arguments):
        """A target of the project's, which is not started unless the emulator is all that it can reach."""
        self.require_confined()
        command = ["make", "--silent", f"VENV={sys.prefix}", f"--old-file={sys.prefix}/.installed"]
        done = subprocess.run(
            [*command, *arguments], cwd=ROOT, env=self.environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    def require_confined(self):
        if self.listening_on() != {f"0100007F:{self.port:04X}"}:
            raise NotConfined(f"The emulator must listen on 127.0.0.1:{self.port}, and nowhere else")
        found = json.loads(subprocess.check_output([sys.executable, "-c", _ASK_BOTO], env=self.environment))
        if found != [aws.OFFLINE["AWS_ACCESS_KEY_ID"], f"http://127.0.0.1:{self.port}"]:
            raise NotConfined("The credentials must be the dummy ones, and every endpoint the emulator")

    def listening_on(self):
        """The addresses of this very process, as Linux writes them."""
        if self._process.poll() is not None:
            raise NotConfined("The emulator has ended, and its port may be another program's")
        process, held = Path(f"/proc/{self._process.pid}"), set()
        for descriptor in (process / "fd").iterdir():
            with suppress(FileNotFoundError):
                held.add(str(descriptor.readlink()))
        rows = [row.split() for table in process.glob("net/tcp*") for row in table.read_text().splitlines()]
        return {row[1] for row in rows if row[3] == _LISTENING and f"socket:[{row[9]}]" in held}


@contextmanager
def ministack(folder):
    venv, port = install(), free_ports(1)[0]
    environment = _confined_environment(folder, port)
    settings = {
        "BIND_HOST": "127.0.0.1",
        "GATEWAY_PORT": str(port),
        "IOT_MTLS_ENABLED": "0",  # these two would listen on ports of their own
        "SFTP_ENABLED": "0",
        "DOCKER_HOST": f"unix://{folder}/no-docker.sock",  # it removes containers when it starts
        "LAMBDA_EXECUTOR": "local",
        "BLOCKROLL_ALLOW_OUTBOUND": "127.0.0.1/32",  # its functions inherit this, and so reach the webhook
    }
    command = [venv / "bin" / "python", "-m", "ministack"]
    with (
        (folder / "ministack.log").open("w") as log,
        subprocess.Popen(
            command, cwd=folder, env=environment | settings, stdout=log, stderr=log, start_new_session=True
        ) as process,
    ):
        try:
            emulator = Ministack(process, port, environment)
            eventually(emulator.listening_on, 120)
            emulator.require_confined()
            yield emulator
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, 9)  # its functions too


def _confined_environment(folder, port):
    """Nothing of the developer's own: no profile, credentials, proxy or endpoint."""
    # Every Python that is given this refuses any other host, whatever its settings say.
    guard = folder / "guard"
    guard.mkdir()
    shutil.copy(offline.__file__, guard / "offline.py")
    (guard / "sitecustomize.py").write_text("import offline\noffline.keep_to_loopback()\n")
    return aws.OFFLINE | {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "HOME": str(folder),
        "TMPDIR": str(folder),
        "PATH": os.pathsep.join([str(Path(choose_runtime().python).parent), os.environ["PATH"]]),
        "PYTHONPATH": str(guard),
    }


if __name__ == "__main__":
    install()
