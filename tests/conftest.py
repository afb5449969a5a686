from contextlib import ExitStack
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

import tofwatch
from testkit import DATA
from testkit.harness import Daemon
from tests.forked import ForkedDaemon
from tests.support import missing

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_state(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "xdg"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "xdg-config"))
    for name in ("STATE_DIRECTORY", "TOFWATCH_TOKEN", "NOTIFY_SOCKET"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="session")
def data():
    """The folder of public measured spectra."""
    return DATA if DATA.is_dir() else missing(f"{DATA}")


@pytest.fixture(scope="session")
def real_polymer(data):
    return cache(lambda name: tofwatch.analyze(data / "polymers" / f"{name}.txt")[0])


@pytest.fixture
def make_daemon(tmp_path):
    """Makes a daemon that is not yet started, and stops it after the test."""
    with ExitStack() as stack:

        def make(*arguments, forked=True, **options):
            kind = ForkedDaemon if forked else Daemon
            return stack.enter_context(kind(tmp_path, *arguments, **options))

        yield make
