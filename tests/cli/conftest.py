import pytest

from tests.support.live import serving
from tests.support.terminal import Terminal
from tests.support.world import BO


@pytest.fixture(autouse=True)
def credentials(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    return tmp_path / "config" / "blockroll" / "credentials.json"


@pytest.fixture
def url(embedded):
    """With workers, since commands wait for jobs."""
    with serving(embedded) as url:
        yield url


@pytest.fixture
def terminal_of(url):
    return lambda holder: Terminal(BLOCKROLL_URL=url, BLOCKROLL_TOKEN=holder.token)


@pytest.fixture
def ann(embedded, terminal_of):
    return terminal_of(embedded.actor())


@pytest.fixture
def bo(embedded, terminal_of):
    return terminal_of(embedded.actor(BO))


@pytest.fixture
def admin(embedded, terminal_of):
    return terminal_of(embedded.admin())
