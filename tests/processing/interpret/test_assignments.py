import numpy as np
import pytest

from processing.interpret.assignments import IonAssignment, assign_ions, assign_peaks
from processing.simulation.model import Chains, Peak
from tests.support import examined_case, examined_spot


def shares(analysis):
    """The share of all fitted ions that each assignment has."""
    found = assign_ions(analysis)
    total = sum(members.counts.sum() for _, members in found)
    return {ions: members.counts.sum() / total for ions, members in found}


def test_each_peak_of_a_blend_goes_to_its_own_polymer_and_a_foreign_one_to_none():
    peg, pmma = Chains("PEG", 2000, share=0.6), Chains("PMMA", 3000, end_groups="H2", share=0.4)
    analysis = examined_spot(peg, pmma, peaks=(Peak(2130.0, 800),)).analysis
    mz = np.array([40.9998 + 45 * 44.0262, 25.0049 + 30 * 100.0524 + 1.0034, 2130.0])
    assert assign_peaks(analysis, mz) == [
        IonAssignment("oligomer", charge=1, component=0, series=0),
        IonAssignment("oligomer", charge=1, component=1, series=1),
        IonAssignment("unassigned"),
    ]


def test_without_a_fit_no_peak_is_called_assigned_or_unassigned():
    analysis = examined_spot(peaks=(Peak(2130.0, 800),)).analysis
    assert (assign_ions(analysis), assign_peaks(analysis, np.array([2130.0]))) == ([], None)


def test_every_charge_of_a_series_is_assigned_to_it():
    found = examined_case("electrospray")
    (series,) = found.result.series
    assert len(series.charges) > 1
    expected = {IonAssignment("oligomer", each.charge, 0, 0): each.share for each in series.charges}
    assert shares(found.analysis) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("case", "kind", "words"),
    [
        ("two_chains_on_one_cation", "chain_pair", "two chains on one cation"),
        ("metastable", "metastable", "metastable ions"),
    ],
)
def test_the_ions_that_a_note_speaks_of_are_assigned_as_such(case, kind, words):
    found = examined_case(case)
    (note,) = (each for each in found.result.notes if words in each)
    share = sum(share for ions, share in shares(found.analysis).items() if ions.kind == kind)
    assert f"{share:.0%} of the ions" in note
