"""Stored results side by side: which belong together, and on what basis."""

import re

import pytest

from daemon.monitoring.metrics import Metrics
from daemon.store.browsing import page_of
from daemon.store.results import Origin
from daemon.store.search import Filter
from daemon.store.standards import MAX_SAMPLES, load_standard, replicates_of
from daemon.web.templating import fragment
from processing.errors import SettingsError
from processing.model.basis import on_basis
from processing.model.result import Distribution, Qc, Result, Source
from tests.support import method

# As the first release stored an unresolved envelope: no series, and no word of the cation.
CHAINS = Distribution(40_000.0, 40_400.0, 40_800.0, 40_100.0, 1.01, "neutral")
IONS = Distribution(40_107.87, 40_506.8, 40_905.7, 40_207.87, 1.00995, "ion")
SILVER = method(name="ps", role="reference", polymer={"cations": ["Ag"]})


def add(results, sample, distribution=CHAINS, hour=0, using=SILVER):
    path = f"/exports/file{results.last_seq}.txt"
    result = Result(
        version="1",
        source=Source(path=path, sample=sample),
        method=using.reference,
        distribution=distribution,
        qc=Qc("pass"),
    )
    results.add(Origin(path, "/exports", "0", True, 3600.0 * hour), [result], [using])
    return results.get(results.last_seq)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("peg", ["PEG-2000", "mPEG_5", "peg-20000"]),
        (" Peg-2000 ", ["PEG-2000", "peg-20000"]),
        ("g_", ["mPEG_5"]),
        ("file3", [None]),
        ("%", []),
    ],
)
def test_replicates_and_the_history_find_the_same_samples(results, text, names):
    for day, name in enumerate(["PEG-2000", "peg-20000", "mPEG_5", None, "ps"]):
        add(results, name, hour=24 * day)
    assert [each.sample for each in replicates_of(results, text)] == names
    listed = page_of(results, Filter(text), 99, 50)
    assert {each.result.source.sample for each in listed} == set(names)


def test_a_whole_name_gives_the_latest_spots_of_that_sample_alone(results):
    for name, hour in [("peg-2", 0), ("peg-2", 20), ("peg-2", 21), ("peg-20", 50)]:
        add(results, name, hour=hour)
    assert [(each.sample, each.count) for each in replicates_of(results, "peg-2")] == [("peg-2", 2)]


def test_too_many_samples_are_refused_and_not_cut_short(results):
    with results.database.transaction():
        for number in range(MAX_SAMPLES + 1):
            add(results, f"s{number}")
    with pytest.raises(SettingsError, match="give more of it"):
        replicates_of(results, "s")


def test_the_cation_of_an_older_result_comes_from_its_method(results):
    stored = [add(results, "ps"), add(results, "ps", IONS)]
    rows = [fragment("row", each.result) for each in stored]
    assert [re.findall(r'class="number m-n"[^>]*>(\d*)', row) for row in rows] == [
        ["40000", "40108"],
        ["", "40108"],
    ]
    (found,) = replicates_of(results, "ps")
    assert (found.basis, found.count, found.m_n.mean, found.m_n.sd) == ("ion", 2, 40_107.87, 0)


def test_chains_whose_cation_is_recorded_nowhere_are_left_out_of_the_ions(results):
    two = method(polymer={"cations": ["Na", "K"]})
    assert on_basis(add(results, "x", using=two).result, "ion") is None
    add(results, "x", IONS, using=two)
    (found,) = replicates_of(results, "x")
    assert (found.basis, found.count, found.left_out) == ("ion", 1, 1)


def test_one_metric_keeps_the_results_basis_and_one_that_of_the_ions(results):
    add(results, "ps", IONS)
    stored, metrics = add(results, "ps"), Metrics()
    metrics.count(stored, stored.result, "f")
    metrics.show_standard(load_standard(results, "ps"))
    for prefix, label in (("latest", {"folder": "f"}), ("reference", {"reference": "ps"})):
        assert [
            metrics.registry.get_sample_value(f"tofwatch_{prefix}_{name}_average_daltons", label)
            for name in ("number", "ion_number")
        ] == [40_000, 40_107.87]
