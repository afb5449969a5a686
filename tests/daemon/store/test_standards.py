"""Which calibrant spots the store offers to a file."""

from contextlib import closing

import pytest

from daemon.store.database import Database
from daemon.store.results import Origin, Results
from daemon.store.standards import calibrant_spots
from processing.model.result import (
    CalibrationUsed,
    MassCorrection,
    Qc,
    Result,
    Source,
    SpectrumSummary,
)
from tests.support import method

SPOT = "0_A1/1/1SLin/fid"


def origin(path):
    return Origin(f"/exports/{path}", "/exports", "", True, 0.0)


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
def test_a_calibrant_serves_its_scope_only(tmp_path, calibrant, other, scopes, scope):
    using = method(role="calibrant", calibrant={"masses": [1000.0], "scope": scope})
    result = Result(
        version="0",
        source=Source(polarity="negative"),
        method=using.reference,
        spectrum=SpectrumSummary(2, 500, 4000, 1000, 1),
        calibration=CalibrationUsed(source="file", internal=MassCorrection((0, 1), 500, 4000)),
        qc=Qc("pass"),
    )
    with closing(Database(tmp_path, create=True)) as database:
        results = Results(database)
        results.add(origin(calibrant), [result], [using])
        found = calibrant_spots(results, origin(other))
    assert [(each.seq, each.polarity) for each in found] == [(1, "negative")] * (scope in scopes)
