"""Writing tokens and lists to disk."""

from collections.abc import Iterable
from pathlib import Path

from ..replacing import replacing


def write_privately(path: Path, chunks: Iterable[bytes]) -> None:
    """Readable by its user alone from the first byte, and in place only once it is whole."""
    is_stream = path.exists() and not path.is_file()  # a pipe or a device, which must not be replaced
    with path.open("wb") if is_stream else replacing(path.resolve()) as file:
        file.writelines(chunks)
