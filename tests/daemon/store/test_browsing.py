"""Which results the live view takes for the newest, and for its plate."""

from daemon.store.browsing import all_matching, newest, page_of, plate_of
from daemon.store.results import Origin
from daemon.store.search import Filter
from processing.model.result import MethodUsed, Qc, Result, Source


def add(results, sample, spot, hour=0, run=1, live=True):
    path = f"/exports/{sample}/0_{spot}/{run}/1SLin/fid"
    source = Source(path=path, spot=spot)
    result = Result(version="1", source=source, method=MethodUsed("m", "0"), qc=Qc("pass"))
    results.add(Origin(path, "/exports", "0", live, 3600.0 * hour), [result], [])


def test_a_plate_is_the_last_run_of_each_spot_in_one_folder_and_sitting(results):
    add(results, "plate/yesterday", "C1", hour=0)
    add(results, "plate/peg", "A1", hour=24)
    add(results, "plate/ps", "A2", hour=24)
    add(results, "other/peg", "B1", hour=24)
    add(results, "plate/peg", "A1", hour=25, run=2)
    assert [each.seq for each in plate_of(results, newest(results))] == [3, 5]
    assert [each.seq for each in plate_of(results, results.get(1))] == [1]


def test_an_archive_being_worked_off_does_not_displace_a_live_spot(results):
    add(results, "archive", "A1", live=False)
    assert newest(results).seq == 1
    add(results, "now", "A1")
    add(results, "archive", "A2", live=False)
    assert newest(results).seq == 2


def test_pages_and_batches_leave_out_only_what_was_replaced(results):
    with results.database.transaction():
        for run in (*range(250), 0):
            add(results, "peg", "A1", run=run)
    assert [each.seq for each in all_matching(results, Filter())] == list(range(2, 252))
    assert [each.seq for each in page_of(results, Filter(), 4, 50)] == [3, 2]
