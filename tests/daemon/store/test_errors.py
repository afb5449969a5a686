"""A store that is locked, full or damaged, and an SQLite that is too old."""

import re
import sqlite3
from contextlib import closing

import pytest

from daemon.store.database import Database
from daemon.store.errors import DamagedError, LockedError, StoreError, UnwritableError
from processing.errors import ServiceError
from tests.released.stored import restore
from tests.support import ROOT

PAGE = 4096


def silence(database, kind="all"):
    with database.transaction():
        database.rows("INSERT INTO silences VALUES (?, 0)", kind)


def test_a_lock_is_named_and_leaves_the_store_usable(database):
    database.set_patience(0.05)
    with closing(sqlite3.connect(database.path)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(LockedError, match="locked by another program"):
            silence(database)
    silence(database)
    assert database.rows("SELECT kind FROM silences") == [("all",)]


@pytest.mark.parametrize(
    ("pragma", "remedy"), [("max_page_count = 1", "free some space"), ("query_only = 1", "rights")]
)
def test_a_full_store_and_a_read_only_one_have_their_own_remedies(database, pragma, remedy):
    database.rows(f"PRAGMA {pragma}")
    with pytest.raises(UnwritableError, match=remedy):
        silence(database, "x" * 100_000)


def test_a_statement_that_sqlite_does_not_know_is_no_fault_of_the_disk(database):
    with pytest.raises(StoreError, match=f"SQLite {sqlite3.sqlite_version} says") as raised:
        database.rows("DELETE FROM jobs NOVELTY 1")
    assert type(raised.value) is StoreError


def test_an_sqlite_that_is_too_old_is_refused_before_anything_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 7, 17))
    with pytest.raises(ServiceError, match=r"needs 3\.26 or newer"):
        Database(tmp_path, create=True)
    assert not list(tmp_path.iterdir())


def test_no_statement_needs_a_newer_sqlite_than_is_declared():
    newer = r"\"[^\"\n]*(\bRETURNING\b|->>|DROP COLUMN|NULLS (FIRST|LAST)|FILTER \(|\) STRICT\b)"
    files = [path for name in ("daemon", "tofwatch") for path in (ROOT / name).rglob("*.py")]
    assert [path.name for path in files if re.search(newer, path.read_text())] == []


def test_any_page_that_is_zeroed_is_found_and_not_backed_up(tmp_path):
    restore(tmp_path)
    path = tmp_path / "tofwatch.sqlite"
    whole = path.read_bytes()
    with closing(Database(tmp_path, any_age=True)) as database:
        assert database.rows("SELECT * FROM pragma_page_size, pragma_freelist_count") == [(PAGE, 0)]
        database.backup(tmp_path / "sound")
    for start in range(0, len(whole), PAGE):
        path.write_bytes(whole[:start] + bytes(PAGE) + whole[start + PAGE :])
        with (
            pytest.raises(DamagedError, match="put a backup in its place"),
            closing(Database(tmp_path, any_age=True)) as database,
        ):
            database.backup(tmp_path / "copy")
    assert not (tmp_path / "copy").exists()
