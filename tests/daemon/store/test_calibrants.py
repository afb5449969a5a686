"""Which calibrant spots the store offers to a file."""

import pytest

from daemon.store.calibrants import CANDIDATES, calibrant_spots
from daemon.store.results import Origin
from processing.model.result import (
    CalibrationUsed,
    MassCorrection,
    Qc,
    Result,
    Source,
    SpectrumSummary,
)
from processing.model.sheet_entry import SheetEntry
from tests.support import method

SPOT = "0_A1/1/1SLin/fid"


def origin(path, day=0):
    return Origin(f"/exports/{path}", "/exports", "", True, 86_400.0 * day)


def add_calibrant(results, where, scope="watched_folder", sheet=None):
    using = method(role="calibrant", calibrant={"masses": [1000.0], "scope": scope})
    result = Result(
        version="0",
        source=Source(polarity="negative", sheet=sheet),
        method=using.reference,
        spectrum=SpectrumSummary(2, 500, 4000, 1000, 1),
        calibration=CalibrationUsed(source="file", internal=MassCorrection((0, 1), 500, 4000)),
        qc=Qc("pass"),
    )
    results.add(where, [result], [using])


@pytest.mark.parametrize(
    ("calibrant", "other", "scopes"),
    [
        ("cal/a.txt", "alice/day2/b.txt", {"watched_folder"}),
        ("a.txt", "alice/b.txt", {"watched_folder"}),
        ("p7/a.txt", "p7/b.txt", {"watched_folder", "plate", "run"}),
        (f"cal/{SPOT}", f"alice/day2/{SPOT}", {"watched_folder"}),
        (f"p7/cal/{SPOT}", f"p7/peg/{SPOT}", {"watched_folder", "plate"}),
        (f"p7/{SPOT}", "p7/0_B2/1/1SLin/fid", {"watched_folder", "plate", "run"}),
    ],
)
@pytest.mark.parametrize("scope", ["watched_folder", "plate", "run"])
def test_a_calibrant_serves_its_scope_only(results, calibrant, other, scopes, scope):
    add_calibrant(results, origin(calibrant), scope)
    found = calibrant_spots(results, origin(other))
    assert [(each.seq, each.polarity) for each in found] == [(1, "negative")] * (scope in scopes)


def test_a_plate_sheets_calibrant_serves_no_other_plate(results):
    sheet = SheetEntry(path="/exports/p7/samples.csv", settings={"role": "Cal"})
    add_calibrant(results, origin("p7/a.txt"), sheet=sheet)
    assert calibrant_spots(results, origin("p7/peg/b.txt"))
    assert not calibrant_spots(results, origin("p70/b.txt"))


def test_an_old_file_keeps_its_calibrant_however_many_came_later(results):
    with results.database.transaction():
        for day in range(1, CANDIDATES + 3):
            add_calibrant(results, origin(f"day{day}/a.txt", day))
    assert calibrant_spots(results, origin("day1/b.txt", 1.1))[-1].seq == 1
