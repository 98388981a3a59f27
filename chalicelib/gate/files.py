"""A gate's folder, which only its user can read, and the small files in it."""

import fcntl
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..domain.errors import Invalid
from ..formats.fields import Json
from ..replacing import DRAFT_SUFFIX, replacing


@contextmanager
def sole_use_of(folder: Path) -> Iterator[None]:
    folder.mkdir(0o700, parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Invalid(f"Another gate is using {folder}. Give each its own --data.") from None
        for draft in folder.glob(f"*{DRAFT_SUFFIX}"):  # one may hold every list, as it once was
            draft.unlink()
        yield


def write_json(path: Path, value: Any) -> None:
    with replacing(path) as file:
        file.write(json.dumps(value).encode())


def read_json(path: Path) -> Json:
    """Empty if it is missing or damaged: all of it can be learnt again."""
    try:
        value = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return value if isinstance(value, dict) else {}
