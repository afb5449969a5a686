"""A store from the first release must open in every later one."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from daemon.store.alerts import Alerts
from daemon.store.database import Database
from daemon.store.journal import Journal
from daemon.store.schema import MIGRATIONS

DUMP = Path(__file__).with_name("version1.sql")


def layout(database):
    return database.rows("SELECT type, name, sql FROM sqlite_master ORDER BY name")


@pytest.fixture
def journal(tmp_path):
    with closing(sqlite3.connect(tmp_path / "tofwatch.sqlite")) as connection:
        connection.executescript(DUMP.read_text(encoding="utf-8"))
    with closing(Database(tmp_path, create=True)) as database:
        yield Journal(database)


def test_it_ends_with_the_tables_of_a_new_store(journal, tmp_path_factory):
    assert journal.database.value("PRAGMA user_version") == len(MIGRATIONS)
    assert journal.database.value("PRAGMA integrity_check") == "ok"
    with closing(Database(tmp_path_factory.mktemp("new"), create=True)) as new:
        assert layout(journal.database) == layout(new)


def test_its_results_and_their_method_are_read_whole(journal):
    found = journal.results.after(0, 10)
    assert [(each.seq, each.result.source.spot) for each in found] == [(1, "A2"), (2, "A1")]
    assert [each.result.distribution.m_n for each in found] == [1523.24, 1523.21]
    for stored in found:
        assert json.loads(stored.json).keys() <= json.loads(stored.result.to_json()).keys()
        assert journal.results.method(stored.result.method).name == "default"
        assert journal.results.current_of(stored.origin.path) == [stored]


def test_its_files_stay_settled_and_its_numbering_goes_on(journal):
    first = journal.results.get(1)
    assert journal.was_a_spectrum(first.origin.path)
    assert journal.queued() == (0, 0)
    assert Alerts(journal.database).firing() == []
    journal.results.add(first.origin, [first.result], [])
    assert journal.results.get(3).result.supersedes == 1
