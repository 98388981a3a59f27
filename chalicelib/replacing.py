"""Replacing a file that is private, so that a crash leaves the old one or the new."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

DRAFT_SUFFIX = ".unfinished"  # only a process that is killed leaves such a file behind


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that only its user can read, and that takes the name once it is whole and on the disk."""
    try:
        descriptor, name = tempfile.mkstemp(DRAFT_SUFFIX, f"{path.name[:50]}.", path.parent)
    except OSError as error:  # nobody has asked for the draft's name
        raise OSError(error.errno, error.strerror, str(path)) from None
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """A new name survives a power cut only once its folder is synced."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
