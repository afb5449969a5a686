from contextlib import closing

import pytest

from daemon.store.database import Database
from daemon.store.journal import Journal
from daemon.store.results import Results


@pytest.fixture
def database(tmp_path):
    """A new store."""
    with closing(Database(tmp_path, create=True)) as database:
        yield database


@pytest.fixture
def results(database):
    return Results(database)


@pytest.fixture
def journal(database):
    return Journal(database)
