"""Uploads outlast pruning and a restore, and wait for live files."""

import shutil

from hypothesis import given
from hypothesis import strategies as st

from daemon.store.backup import write_backup
from daemon.store.comments import NewComment, add_comment, comments_on
from daemon.store.corrections import Corrections, StoredCorrection
from daemon.store.database import Database
from daemon.store.journal import Journal
from daemon.store.uploads import add_upload, file_name, find_upload
from processing.errors import SettingsError
from processing.model.plan import Plan
from tests.daemon.store.test_store import enqueue, finish


@given(st.text("ab./\\: \n\0µ", max_size=12))
def test_a_name_is_one_part_of_a_path_or_is_refused(given_name):
    try:
        name = file_name(given_name)
    except SettingsError:
        return
    assert given_name.strip().endswith(name)
    assert name.strip(".")
    assert not set(name) & set("/\\\n\0")


def test_an_upload_waits_for_live_files_and_takes_none_of_their_room(journal):
    add_upload(journal, "up.txt", b"1", None, {})
    enqueue(journal, "/archive", b"2", -1e9)
    enqueue(journal, "/live", b"3", 1.8e9)
    assert journal.queued_by_watchers()[0] == 2
    assert finish(journal).origin.path == "/live"
    assert journal.next_job((), uploads=False).origin.path == "/archive"
    assert journal.next_job(()).is_upload


def test_pruning_spares_uploads_and_does_not_count_them(journal):
    add_upload(journal, "up.txt", b"1" * 5000, None, {})
    jobs = [finish(journal)]
    for number in range(2):
        enqueue(journal, f"/{number}", bytes([number]) * 1000)
        jobs.append(finish(journal))
    journal.acquisitions.prune(1500)
    kept = [journal.acquisitions.size_of(job.origin.fingerprint) is not None for job in jobs]
    assert kept == [True, False, True]


def test_a_backup_alone_restores_uploads_corrections_and_comments(journal, tmp_path):
    number = add_upload(journal, "up.txt", b"kept", None, {"repeat": "PS"})
    origin = finish(journal).origin
    add_comment(journal.database, 1, NewComment("as expected", review="accepted"))
    for name in ("restored", "restored again"):
        (tmp_path / name).mkdir()
        assert write_backup(journal.database, tmp_path / name / "tofwatch.sqlite") == []
        journal.database.close()
        journal = Journal(Database(tmp_path / name, create=True))
        stored = journal.results.get(*find_upload(journal, number).results)
        assert journal.acquisitions.read(origin.fingerprint, "").data == b"kept"
        assert Corrections(journal).in_force(stored).changes == {"repeat": "PS"}
        assert [each.text for each in comments_on(journal.database, stored)] == ["as expected"]
        assert stored.review == "accepted"
    journal.database.close()


def test_a_backup_names_an_upload_whose_copy_is_lost(journal, tmp_path):
    upload = find_upload(journal, add_upload(journal, "up.txt", b"1", None, {}))
    shutil.rmtree(tmp_path / "acquisitions")
    assert write_backup(journal.database, tmp_path / "backup") == [upload.path]


def test_a_spot_that_was_being_analysed_catches_up_with_its_samples_correction(journal):
    for content in (b"1", b"2"):
        add_upload(journal, "same.txt", content, None, {})
    finish(journal)
    running, corrections = journal.next_job(()), Corrections(journal)
    with journal.database.transaction():
        new = StoredCorrection(scope="sample", changes={"repeat": "PS"})
        assert corrections.add(journal.results.get(1), new).other_spots == 0
    finish(journal, running)
    corrections.catch_up(corrections.laid_over(Plan(), running.origin), running.origin)
    assert not corrections.is_waiting(journal.results.get(2))
    corrections.catch_up(Plan(), running.origin)
    assert corrections.is_waiting(journal.results.get(2))
