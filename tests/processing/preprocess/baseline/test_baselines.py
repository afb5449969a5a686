from dataclasses import replace

import numpy as np
import pytest

import tofwatch
from processing.pipeline import analyze_spectrum, prepare_spectrum
from processing.simulation.model import Chains, Spot
from processing.simulation.render import simulate
from testkit import cases
from testkit.scoring.baselines import experiment
from tests.support import LINEAR, measured, method

# Wallace and Guttman 2002, Tables 2 and 3: Mn, Mw and Mz with the baseline left in.
CLEAN = np.array([1424, 1447, 1468])
PAPER = {
    ("constant", 100): (1420, 1504, 1580),
    ("linear", 100): (1229, 1290, 1353),
    ("exponential", 100): (1174, 1239, 1313),
    ("constant", 10): (1422, 1486, 1546),
    ("linear", 10): (1289, 1343, 1395),
    ("exponential", 10): (1254, 1315, 1375),
}


@pytest.mark.parametrize(("shape", "level"), PAPER)
def test_the_papers_baseline_experiment(shape, level):
    left_in, corrected = experiment(shape, level)
    shift, published = left_in - CLEAN, PAPER[shape, level] - CLEAN
    assert np.all(np.abs(shift - published) <= 15 + 0.2 * np.abs(published))
    np.testing.assert_allclose(corrected, CLEAN, rtol=0.005)


@pytest.fixture(scope="module", params=cases.BASELINES)
def noisy(request):
    """Five spectra on a baseline of each shape, and the true area of their polymer."""
    spot = Spot((Chains("PS", 3000, 1.05),), 1000, baseline=request.param, baseline_level=100)
    instrument = replace(LINEAR, noise=20)
    spectra = [cases.measure(spot, instrument, np.random.default_rng(seed)) for seed in range(5)]
    return spectra, simulate(spot, instrument, None).polymer.sum()


@pytest.mark.parametrize("name", ["auto", "valley", "decay", "snip"])
def test_every_baseline_runs_through_the_middle_of_the_noise(noisy, name):
    (spectra, true_area), using = noisy, method(processing={"baseline": name})

    def area(spectrum):
        if name == "auto":  # the only one that the fit goes on to correct
            return analyze_spectrum(spectrum, using).grid.values.sum()
        return prepare_spectrum(spectrum, using)[0].grid.values.sum()

    # The bottom of this noise would add several times the polymer's own area.
    assert np.mean([area(each) for each in spectra]) == pytest.approx(true_area, rel=0.05)


def test_with_no_baseline_it_counts_as_polymer():
    options = {"baseline": "constant", "baseline_level": 100}
    spectrum = cases.measure(Spot((Chains(),), **options), LINEAR, np.random.default_rng(0))
    using = method(processing={"baseline": "none"})
    left_in = tofwatch.analyze_arrays(spectrum.mz, spectrum.intensity, using)
    span = left_in.signal_range
    within = (spectrum.mz > span.mz_min) & (spectrum.mz < span.mz_max)
    mz, counts = spectrum.mz[within], spectrum.intensity[within]
    summed = (counts @ mz**2) * counts.sum() / (counts @ mz) ** 2
    assert left_in.distribution.dispersity == pytest.approx(summed, abs=0.001)
    assert summed > Chains().dispersity + 0.01


def test_the_default_follows_the_resolution():
    heavy = replace(LINEAR, mz_min=20_000, mz_max=80_000, resolution=150)
    envelope = Chains("PS", 45_000, 1.01)
    assert measured(Chains()).processing.baseline == "valley"
    result = measured(envelope, on=heavy)
    assert result.processing.baseline == "decay"
    assert result.distribution.m_n == pytest.approx(45_023, rel=0.003)
    assert (
        measured(envelope, on=heavy, using=method(processing={"baseline": "valley"})).distribution
        is None
    )


def test_overlapping_oligomers_keep_what_lies_under_their_valleys():
    chains = Chains("PEG", 9000, 1.05)
    result = measured(chains, on=replace(LINEAR, mz_min=1500, mz_max=22_000, resolution=400))
    assert result.distribution.m_w == pytest.approx(
        cases.true_moments(Spot((chains,)), "ion")[1], rel=0.005
    )
