"""Measure a sample or a blank on a random instrument."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from testkit.independent import fairness
from testkit.independent.background import low_mass_peaks
from testkit.independent.detector import draw_detector, record
from testkit.independent.instrument import draw_instrument
from testkit.independent.ions import ionise, joined
from testkit.independent.peak_list import LISTING_THRESHOLD, Picking, pick_peaks
from testkit.independent.sample import log_uniform
from testkit.independent.shapes import SHAPES
from testkit.independent.truth import Case, Truth, truth_of

LOWEST_MZ = 250.0


@dataclass(frozen=True, kw_only=True)
class Setup:
    """How a sample is measured. A pair is a range to draw from."""

    analyser: str = "reflector"
    resolution: tuple[float, float] | None = None
    snr: tuple[float, float] = (80, 1500)  # the tallest peak of the sample over the noise
    scatter: tuple[float, float] = (0.015, 0.05)  # of the heights of oligomers
    background_height: tuple[float, float] = (0.3, 10)  # over the sample's tallest peak
    background: Callable = low_mass_peaks  # (rng, lowest m/z, highest m/z) -> ions
    mz_min: float | None = None
    scale_error: float = 0.0
    shapes: tuple[Callable, ...] = SHAPES
    artefacts: dict[str, float] = field(default_factory=dict)  # chances, in place of the usual
    picking: Picking | None = None  # for a peak list
    is_fair: bool = True  # else series may overlap, or be too weak to be seen


def measure(rng, sample, **options):
    """The case for a list of series; `options` are fields of `Setup`. Raises `UnfairError`."""
    setup = Setup(**options)
    if setup.is_fair:
        fairness.check_chemistry(sample)
    ions = ionise(rng, sample, rng.uniform(*setup.scatter))
    mz_range, centre = _range(rng, ions, setup.mz_min)
    instrument = draw_instrument(
        rng, setup.analyser, mz_range, centre, setup.shapes, setup.resolution, setup.scale_error
    )
    ions = _within(ions, instrument)
    if setup.is_fair:
        fairness.check_separation(sample, ions, instrument)

    detector = draw_detector(rng, instrument, setup.artefacts)
    heights = _heights(ions, instrument, setup.picking)
    noise = 1.0 if setup.picking else np.interp(ions.mz, instrument.mz, detector.noise)
    gain = log_uniform(rng, *setup.snr) / (heights / noise).max()
    ions, heights = replace(ions, amount=gain * ions.amount), gain * heights
    floor = detector.threshold if "thresholded" in detector.artefacts else 1.0
    if setup.is_fair:
        least = LISTING_THRESHOLD if setup.picking else floor
        fairness.check_visibility(sample, ions, heights / noise, least)

    monoisotopic = setup.picking is not None and setup.picking.masses == "monoisotopic"
    truth = truth_of(sample, ions, instrument, monoisotopic)
    others = _clear_of(_within(setup.background(rng, *mz_range), instrument), ions, instrument)
    tallest = heights.max() * log_uniform(rng, *setup.background_height)
    everything = joined([ions, _scaled(others, tallest, instrument, setup.picking)])
    decay = _metastable(rng, sample, ions, instrument)
    return _export(rng, instrument, detector, everything, setup.picking, truth, decay)


def measure_blank(rng, ions, mz_range, **options):
    """The case for ions that are no polymer, or for no ions at all if `ions` is None."""
    setup = Setup(**options)
    centre = float(np.sqrt(np.prod(mz_range)))
    instrument = draw_instrument(
        rng, setup.analyser, mz_range, centre, setup.shapes, setup.resolution
    )
    detector = draw_detector(rng, instrument, {"pickup": 0.4} | setup.artefacts)
    if ions is not None:
        tallest = log_uniform(rng, *setup.snr) * (1 if setup.picking else np.median(detector.noise))
        ions = _scaled(_within(ions, instrument), tallest, instrument, setup.picking)
    return _export(rng, instrument, detector, ions, setup.picking, Truth())


def _range(rng, ions, mz_min):
    """An acquired range with some room around the ions, and their median m/z."""
    ions = ions[ions.mz > (mz_min or LOWEST_MZ)]
    low, centre, high = np.quantile(
        ions.mz, (0.001, 0.5, 0.999), weights=ions.amount, method="inverted_cdf"
    )
    start = mz_min or max(LOWEST_MZ, low * rng.uniform(0.5, 0.9))
    return (start, high * rng.uniform(1.1, 1.5)), float(centre)


def _within(ions, instrument):
    mz = instrument.read(ions.mz)
    return ions[(mz > instrument.mz[0]) & (mz < instrument.mz[-1])]


def _heights(ions, instrument, picking):
    """About the height of each ion's tallest peak, in ions for each sample or as listed."""
    tallest_isotope = ions.isotope_share.max(1)
    if picking:
        return ions.amount * (tallest_isotope if picking.masses == "isotopes" else 1)
    density = np.maximum(
        tallest_isotope / instrument.width(ions.mz), 1 / fairness.envelope_width(ions, instrument)
    )
    return 0.85 * ions.amount * density * instrument.step(ions.mz)


def _scaled(ions, tallest, instrument, picking):
    height = _heights(ions, instrument, picking).max(initial=1e-12)
    return replace(ions, amount=ions.amount * tallest / height)


def _clear_of(others, ions, instrument):
    """Leave out other peaks on an oligomer so large that its neighbours cannot stand in for it."""
    large = ions[ions.amount > 0.1 * ions.amount.sum()]
    reach = 2 * fairness.envelope_width(large, instrument) + 2
    return others[(np.abs(others.mz[:, None] - large.mz) > reach).all(1)]


def _metastable(rng, sample, ions, instrument):
    """Broad peaks of ions that decay in flight. Their apparent loss drifts with the mass."""
    signal = 0.0
    for index, series in enumerate(sample):
        if series.metastable_share:
            mz, amounts = ions[ions.series == index].peaks()
            loss = series.metastable_loss_u * (mz / instrument.centre_mz) ** rng.uniform(0, 0.05)
            broadening = rng.uniform(1.5, 4) / instrument.centre_width
            signal += instrument.render(mz - loss, series.metastable_share * amounts, broadening)
    return signal


def _export(rng, instrument, detector, ions, picking, truth, extra_signal=0.0):
    if picking:
        conditions = ("peak_list", picking.masses, f"{picking.noise_peaks} noise peaks")
        return Case(*pick_peaks(rng, instrument, ions, picking), truth, conditions)
    signal = np.zeros(len(instrument.mz)) if ions is None else instrument.render(*ions.peaks())
    width_samples = instrument.centre_width / instrument.step(instrument.centre_mz)
    intensity = record(rng, detector, signal + extra_signal, width_samples)
    conditions = (instrument.analyser, instrument.shape.__name__, *sorted(detector.artefacts))
    return Case(instrument.mz.round(6), intensity, truth, conditions)
