"""A calibrant spot's correction is applied where it is needed, and not where it is contradicted."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from processing.calibration.correction import apply_correction
from processing.evaluate import examine_spectrum
from processing.model.plan import CalibrantSpot, Plan
from processing.model.result import CalibrantDeclined, MassCorrection, Source
from processing.model.spectrum import Metadata, Spectrum
from processing.simulation.model import Chains, Instrument, Peak, Spot
from processing.simulation.render import simulate
from tests.support import method, read

SMALL = Instrument("linear", 500, 4000, 8000, resolution=800)


def scale(ppm):
    return MassCorrection((0.0, float(np.sqrt(1 + ppm / 1e6))), 100.0, 10_000.0)


@cache
def simulated(spot=Spot((Chains(),))):  # noqa: B008  (frozen)
    made = simulate(spot, SMALL, np.random.default_rng(0))
    return Spectrum(made.mz, made.counts)


def offered(spectrum, correction, using=None, mode=None, polarity=None):
    span = spectrum.mz.min(), spectrum.mz.max()
    spot = CalibrantSpot(7, 0.0, 1.0, mode, span, correction, polarity)
    return examine_spectrum(spectrum, Plan(using or method(), (), (spot,)), Source()).result


@pytest.mark.parametrize("ppm", [398, -3000])
def test_a_correction_that_spoils_the_spacing_is_declined(ppm):
    result = offered(simulated(), scale(ppm))
    used = result.calibration
    assert (used.source, used.calibrant_seq, used.correction) == ("file", None, None)
    assert (used.declined.seq, used.declined.reason) == (7, "spacing")
    assert used.declined.error_ppm == pytest.approx(ppm, abs=40)
    assert result.qc.verdict == "pass"
    assert any("calibrant of result 7 was not applied" in note for note in result.notes)


@pytest.mark.parametrize(("off_ppm", "ppm"), [(398, -398), (3000, -2000), (0, 60)])
def test_a_correction_that_helps_or_does_no_harm_is_applied(off_ppm, ppm):
    used = offered(apply_correction(simulated(), scale(off_ppm)), scale(ppm)).calibration
    assert (used.source, used.calibrant_seq, used.declined) == ("calibrant", 7, None)


def test_both_hold_for_a_measured_spectrum(data):
    peg = read(data / "polymers/peg-sodium-potassium.txt")
    assert offered(peg, scale(398)).calibration.declined.reason == "spacing"
    used = offered(apply_correction(peg, scale(398)), scale(-398)).calibration
    assert used.calibrant_seq == 7
    assert abs(used.mass_error_ppm) < 10


def test_without_a_polymer_only_reference_masses_can_contradict():
    spectrum = simulated(Spot(peaks=(Peak(1200.0, 5000), Peak(2500.0, 5000))))
    assert offered(spectrum, scale(2000)).calibration.calibrant_seq == 7
    using = method(calibrant={"masses": [1200.7, 2501.5]})
    assert offered(spectrum, scale(2000), using).calibration.declined.reason == "reference_masses"


@pytest.mark.parametrize(
    ("mode", "polarity", "declined"),
    [
        ("reflector", "positive", CalibrantDeclined(7, "mode")),
        ("linear", "negative", CalibrantDeclined(7, "polarity")),
        ("linear", None, None),
    ],
)
def test_another_mode_or_polarity_is_declined(mode, polarity, declined):
    spectrum = replace(simulated(), metadata=Metadata(mode="linear", polarity="positive"))
    used = offered(spectrum, scale(20), mode=mode, polarity=polarity).calibration
    assert (used.declined, used.calibrant_seq) == (declined, None if declined else 7)
