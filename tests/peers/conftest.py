from pathlib import Path

import pytest

PEERS = Path(__file__).parents[2] / ".peers"


@pytest.fixture
def installed():
    """Gives the path of something under .peers/, or skips the test."""

    def find(name, path):
        if not (PEERS / path).exists():
            pytest.skip(f"{name} is not installed: run .ci/install-peers")
        return PEERS / path

    return find
