"""Peak areas of a named series, on measured spectra and on those of the independent simulator."""

from dataclasses import replace

import numpy as np
import pytest

from processing.errors import TofwatchError
from processing.interpret.distribution.moments import moments
from processing.interpret.mass_bias.areas import measure_areas, require_whole, series_masses
from processing.model.spectrum import Spectrum
from processing.pipeline import analyze_spectrum
from processing.simulation import blends as sim
from processing.simulation.model import Chains, Spot
from processing.simulation.render import simulate
from testkit.independent.cases import make_case
from tests.support import method, read


def analysed(spectrum, repeat="PS", cation="Ag", ends="C4H10"):
    polymer = {"repeat": repeat, "cations": [cation], "end_groups": [ends]}
    return analyze_spectrum(spectrum, method(polymer=polymer))


def areas_of(spectrum, *chemistry):
    analysis = analysed(spectrum, *chemistry)
    return measure_areas(analysis, series_masses(analysis, analysis.method.end_groups[0]))


def m_n(areas):
    return moments(areas.mass, areas.counts)[0]


def simulated(*chains, scale=1.0, **change):
    instrument = replace(sim.INSTRUMENT, **change)
    trace = simulate(Spot(chains, 5000), instrument, np.random.default_rng(0))
    return Spectrum(scale * trace.mz, trace.counts)


@pytest.fixture(scope="module")
def alone():
    return areas_of(simulated(sim.MIDDLE))


def test_the_areas_of_measured_peg_agree_with_plain_sums(data):
    spectrum = read(data / "polymers" / "peg-sodium-potassium.txt")
    areas = require_whole(areas_of(spectrum, "PEG", "Na", "H2O"))
    peaks, beside = (
        np.array([spectrum.intensity[abs(spectrum.mz - each) < 4].sum() for each in centres])
        for centres in (areas.mass + 24, areas.mass + 15)
    )
    sums = peaks - beside
    # The trace was thresholded, which lowers the later isotopes, so a fit and a sum differ.
    strong = sums > sums.max() / 4
    spread = np.linalg.norm(np.subtract(areas.variants, areas.counts), axis=0)
    assert (abs(areas.counts - sums) < 2 * spread + 0.02 * sums)[strong].mean() > 0.9
    of_the_same = np.average(areas.mass, weights=sums * (areas.counts > 0))
    assert m_n(areas) == pytest.approx(of_the_same, rel=0.01)
    assert areas.warnings == ()


@pytest.mark.parametrize(
    ("name", "error_u", "reach_u"), [("ps-9k", -10, 25), ("ps-weak-on-steep-baseline", -4, 8)]
)
def test_measured_peaks_that_tail_or_stand_among_others_are_accepted(data, name, error_u, reach_u):
    spectrum = read(data / "polymers" / f"{name}.txt")
    areas = areas_of(spectrum)
    # Further down, the chords would end on matrix peaks.
    compared = (areas.counts > areas.counts.max() / 4) & (areas.mass > 1250)
    mass, counts = areas.mass[compared], areas.counts[compared]
    sums = []
    for mz in mass + 107.87 + error_u:
        beyond = abs(spectrum.mz - mz) - reach_u
        chord = spectrum.intensity[abs(beyond) < 1].mean()
        sums.append((spectrum.intensity[beyond < 0] - chord).sum())
    assert np.average(mass, weights=counts) == pytest.approx(
        np.average(mass, weights=sums), rel=0.01
    )
    assert [m_n(each) for each in areas.varied()] == pytest.approx([m_n(areas)] * 4, rel=0.01)


@pytest.mark.parametrize(
    ("name", "cause"), [("ps-1k", "cut off"), ("ps-20k-miscalibrated", "tofwatch calibrate")]
)
def test_measured_spectra_that_would_give_wrong_averages_are_refused(data, name, cause):
    with pytest.raises(TofwatchError, match=cause):
        require_whole(areas_of(read(data / "polymers" / f"{name}.txt")))


def test_the_miscalibrated_spectrum_is_accepted_on_a_corrected_axis(data):
    spectrum = read(data / "polymers" / "ps-20k-miscalibrated.txt")
    scale = 20_188 / (191 * 104.1494 + 58.122 + 107.868)  # puts its tallest peak at n = 191
    areas = require_whole(areas_of(replace(spectrum, mz=spectrum.mz / scale)))
    assert areas.mass[areas.counts.argmax()] == pytest.approx(19_950, abs=210)


@pytest.mark.parametrize(
    ("kind", "seed"),
    [("doubly_charged", 1), ("doubly_charged", 2), ("electrospray", 0), ("metastable", 0)],
)
def test_all_charges_count_and_metastable_peaks_do_not(kind, seed):
    case = make_case(kind, seed)
    (true,) = case.truth.series
    areas = areas_of(Spectrum(case.mz, case.intensity), true.units[0], true.cation, true.ends)
    assert m_n(require_whole(areas)) == pytest.approx(case.truth.m_n, rel=0.005)


def test_another_polymer_in_the_spot_is_left_out(alone):
    blend = areas_of(simulated(sim.MIDDLE, Chains("PMMA", 8000, 1.01, "H2", "Na", share=2)))
    assert m_n(blend) == pytest.approx(m_n(alone), rel=0.002)


def test_a_series_too_weak_to_be_found_unaided_is_measured():
    weak = replace(sim.LIGHT, share=0.008)
    trace = sim.acquire((weak, sim.MIDDLE), np.random.default_rng(0), gain=50 * sim.GAIN)
    analysis = analysed(Spectrum(trace.mz, trace.counts), ends=sim.OCTYL)
    areas = measure_areas(analysis, series_masses(analysis, analysis.method.end_groups[0]))
    assert areas.counts.sum() == pytest.approx(50 * sim.GAIN * weak.ions()[1].sum(), rel=0.01)
    assert ["strongest series lies" in each for each in areas.warnings] == [True]


def test_an_error_of_the_axis_moves_no_mass_and_is_named(alone):
    off = areas_of(simulated(sim.MIDDLE, scale=1.0012))
    assert m_n(off) == pytest.approx(m_n(alone), abs=1)
    assert alone.warnings == ()
    assert ["lie +11." in each for each in off.warnings] == [True]


def test_an_axis_that_is_a_whole_repeat_off_is_refused():
    heavy = replace(sim.MIDDLE, m_n=25_000, dispersity=1.002)
    spectrum = simulated(heavy, scale=1.0041, mz_min=18_000, mz_max=32_000)
    with pytest.raises(TofwatchError, match="their lengths are uncertain"):
        areas_of(spectrum)
