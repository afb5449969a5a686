import sqlite3
from contextlib import closing

import pytest

from daemon.store.database import Database
from daemon.store.journal import FileState, Journal
from daemon.store.schema import MIGRATIONS
from processing.errors import ServiceError, UnreadableError
from processing.formats.acquisition import Acquisition
from processing.model.method import Method
from processing.output.failure import failure_result, source_of


def enqueue(journal, path, content, priority=0.0):
    journal.enqueue(
        FileState(path, "/", repr(priority), priority, True, 0.0), Acquisition(path, content)
    )


def finish(journal, job=None):
    job = job or journal.next_job(())
    journal.finish(
        job,
        [failure_result(source_of(job.origin.path), Method(), UnreadableError("x"))],
        [Method()],
    )
    return job


def test_a_second_answer_to_a_job_stores_nothing(journal):
    enqueue(journal, "/a", b"1")
    finish(journal, finish(journal))
    assert journal.results.last_seq == 1


def test_the_same_bytes_are_queued_once_for_each_path(journal):
    for path, priority in (("/a", 1), ("/a", 2), ("/b", 3)):
        enqueue(journal, path, b"1", priority)
    assert [finish(journal).origin.path for _ in range(journal.queued()[0])] == ["/b", "/a"]


def test_two_states_of_a_file_keep_their_order_whatever_their_priority(journal):
    enqueue(journal, "/a", b"old", 1)
    enqueue(journal, "/a", b"new", 2)
    first = journal.next_job(())
    assert journal.next_job({first.id}) is None
    assert journal.acquisitions.read(first.origin.fingerprint, "/a").data == b"old"
    finish(journal), finish(journal)
    (current,) = journal.results.current_of("/a")
    assert (current.seq, current.result.supersedes) == (2, 1)


def test_two_files_that_become_calibrants_while_queued_do_not_wait_for_each_other(journal):
    for path in ("/a", "/b", "/spot"):
        enqueue(journal, path, b"old")
    for path in ("/a", "/b"):
        journal.enqueue(FileState(path, "/", "new", 9, True, 0, True), Acquisition(path, b"new"))
    assert [finish(journal).origin.path for _ in range(5)][-1] == "/spot"


def test_pruning_takes_the_oldest_copies_and_spares_queued_ones_and_results(journal):
    jobs = []
    for number in range(4):
        enqueue(journal, f"/{number}", bytes([number]) * 1000, number)
        jobs.append(finish(journal) if number else journal.next_job(()))
    journal.acquisitions.prune(2500)
    kept = [journal.acquisitions.read(job.origin.fingerprint, "") is not None for job in jobs]
    assert kept == [True, False, False, True]
    assert len(journal.results.after(0, 10)) == 3
    assert journal.acquisitions.total_bytes == Journal(journal.database).acquisitions.total_bytes


def test_commits_are_flushed_to_disk(journal):
    assert journal.database.value("PRAGMA synchronous") == 2
    assert journal.database.value("PRAGMA journal_mode") == "wal"


def test_an_older_store_is_migrated_after_a_backup_and_a_newer_one_refused(journal, tmp_path):
    enqueue(journal, "/a", b"1")
    finish(journal)
    later = Database(
        tmp_path, create=True, migrations=(*MIGRATIONS, "ALTER TABLE results ADD COLUMN extra")
    )
    assert later.rows("SELECT path, extra FROM results") == [("/a", None)]
    assert (tmp_path / f"tofwatch.sqlite.version{len(MIGRATIONS)}").exists()
    with pytest.raises(ServiceError, match="upgrade tofwatch"):
        Database(tmp_path, create=True)


def test_a_failed_migration_changes_nothing(journal, tmp_path):
    with pytest.raises(ServiceError):
        Database(tmp_path, create=True, migrations=(*MIGRATIONS, "DROP TABLE jobs", "NONSENSE"))
    assert Journal(Database(tmp_path)).queued() == (0, 0)


@pytest.mark.parametrize("is_database", [True, False])
def test_a_foreign_file_is_left_alone(tmp_path, is_database):
    path = tmp_path / "tofwatch.sqlite"
    if is_database:
        with closing(sqlite3.connect(path)) as other:
            other.execute("CREATE TABLE theirs (x)")
    else:
        path.write_text("something else entirely" * 99)
    before = path.read_bytes()
    with pytest.raises(ServiceError, match=r"tofwatch\.sqlite"):
        Database(tmp_path, create=True)
    assert path.read_bytes() == before
