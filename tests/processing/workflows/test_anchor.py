"""Calibrating on a named standard, whose chain lengths must never be guessed in silence."""

import re
from dataclasses import replace

import numpy as np
import pytest

from processing.calibration.correction import corrected_mz
from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition, load_acquisition
from processing.simulation.model import Chains, Instrument, Peak, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file
from processing.workflows.calibrate import Reference, calibrate
from tests.support import method

PEG = method(polymer={"repeat": "PEG", "end_groups": ["H2O"], "cations": ["Na"]})
PS = method(polymer={"repeat": "PS", "end_groups": ["C4H10"], "cations": ["Ag"]})
REFLECTOR = Instrument(mz_max=4000, points=60_000, resolution=8000)
LINEAR = Instrument("linear", 4000, 14_000, 20_000, resolution=900)
PEG_8000 = Chains(m_n=8000, dispersity=1.01)


def stretched(by, *chains, on=REFLECTOR, peaks=(), time_axis=False):
    right = simulate(Spot(chains, peaks=peaks), on, np.random.default_rng(0))
    data = text_file(replace(right, mz=right.mz * (1 + by)), time_axis=time_axis)
    return Acquisition("/exports/standard.txt", data)


def left_ppm(found, mass, by):
    return 1e6 * abs(corrected_mz(np.array([mass * (1 + by)]), found.correction)[0] / mass - 1)


def test_the_standard_is_found_beside_a_stronger_cation():
    spot = stretched(2e-3, Chains(cation="K"), Chains(share=0.6))
    found = calibrate(spot, PEG, [], True)
    assert left_ppm(found, 2000, 2e-3) < 5
    assert "not the strongest" in found.warnings[0]


def test_a_neighbour_within_one_per_cent_is_warned_of_also_in_the_saved_file():
    found = calibrate(stretched(5e-4, PEG_8000, on=LINEAR), PEG, [], True)
    assert left_ppm(found, 8000, 5e-4) < 50
    assert "a whole repeat unit off" in found.warnings[0]
    assert found.warnings[0] in found.as_toml()


@pytest.mark.parametrize("references", [[], [Reference(8058.57)]])
def test_an_axis_off_by_most_of_a_repeat_is_refused_and_the_offered_anchor_mends_it(references):
    spot = stretched(4.5e-3, PEG_8000, on=LINEAR)  # 36 u, so the nearest numbering is wrong
    with pytest.raises(UnreadableError, match="chain lengths are not determined") as refusal:
        calibrate(spot, PEG, references, True)
    seen, mass = map(float, re.search(r"([\d.]+)=([\d.]+)", str(refusal.value)).groups())
    assert left_ppm(calibrate(spot, PEG, [Reference(mass, seen)], True), 8000, 4.5e-3) < 50
    # Any oligomer will do, and not only the tallest of those near it.
    other = Reference(mass + 3 * 44.0526, seen + 3 * 44.25)
    assert left_ppm(calibrate(spot, PEG, [other], True), 8000, 4.5e-3) < 50


def test_an_ion_of_another_compound_settles_it():
    spot = stretched(4.5e-3, PEG_8000, on=LINEAR, peaks=(Peak(5734.5, 3000),))
    assert left_ppm(calibrate(spot, PEG, [Reference(5734.5)], True), 8000, 4.5e-3) < 100


def test_an_oligomer_is_not_taken_for_an_anchor_that_is_not_there():
    with pytest.raises(UnreadableError, match="one of several oligomers"):
        calibrate(stretched(0, PEG_8000, on=LINEAR), PEG, [Reference(8035.0)], True)


def test_flight_times_alone_give_no_chain_lengths():
    with pytest.raises(UnreadableError, match="--anchor NANOSECONDS=MASS"):
        calibrate(stretched(0, Chains(), time_axis=True), PEG, [], True)


def test_a_measured_standard_that_lies_740_ppm_high(data):
    found = calibrate(load_acquisition(data / "polymers/ps-1k.txt"), PS, [], True)
    # C4H9-(C8H8)11-H with 107Ag+
    assert (found.anchor.n, found.anchor.mass) == (11, pytest.approx(1309.671, abs=1e-3))
    assert found.before.errors_ppm.mean() == pytest.approx(740, abs=20)
    assert found.after.rms_ppm < 5
    assert not found.warnings


def test_a_measured_standard_that_is_off_by_over_a_repeat_is_refused(data):
    spot = load_acquisition(data / "polymers/ps-20k-miscalibrated.txt")
    with pytest.raises(UnreadableError, match=r"not determined.*n = 191.*n = 192.*n = 190"):
        calibrate(spot, PS, [], True)


@pytest.mark.parametrize(
    ("repeat", "ends", "cause"),
    [("PEG", "CH4O", "does not account for"), ("PPG", "H2O", "not of PPG")],
)
def test_a_true_axis_is_not_bent_to_the_wrong_standard(data, repeat, ends, cause):
    named = method(polymer={"repeat": repeat, "end_groups": [ends], "cations": ["Na"]})
    with pytest.raises(UnreadableError, match=cause):
        calibrate(load_acquisition(data / "polymers/peg-sodium-potassium.txt"), named, [], True)
