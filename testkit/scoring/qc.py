"""Good spots, faults to plant in them, and the run lengths of the control charts."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from processing.evaluate import examine_spectrum
from processing.model.method import Method
from processing.model.plan import Plan
from processing.model.result import Source
from processing.model.spectrum import Metadata
from processing.model.tomlfile import convert
from processing.simulation.model import Chains, Instrument, Pickup, Spot, matrix_peaks
from processing.workflows.control_chart import cusum
from processing.workflows.quantities import CHARTED
from testkit import cases

REFERENCE_RUNS = 20


@dataclass
class Trial:
    spot: Spot
    instrument: Instrument
    method: dict = field(default_factory=dict)
    clip: float = np.inf  # of the tallest polymer peak
    scale: float = 1.0  # of the mass axis

    @property
    def chains(self):
        return self.spot.chains[0]


def good_trial(seed):
    """Well resolved and narrow enough for MALDI, with ordinary noise, baseline and matrix."""
    rng = np.random.default_rng([6, seed])
    repeat, ends, cation = cases.POLYMERS[seed % 12]
    unit, mode = Chains(repeat).unit.average_mass, str(rng.choice(["reflector", "linear"]))
    lightest = max(1800, 18 * unit)
    m_n = cases.log_uniform(
        rng, lightest, max(4000 if mode == "reflector" else 90 * unit, 1.2 * lightest)
    )
    chains = Chains(repeat, m_n, 1 + rng.uniform(1, 1.6) * unit / m_n, ends, cation)
    instrument = replace(
        cases.random_instrument(rng, mode, 0.2 * m_n, 2.6 * m_n),
        pickup=(),
        tailing=rng.uniform(0, 0.4),
    )
    height = cases.log_uniform(rng, 1000, 30_000)
    peaks = matrix_peaks(rng, int(rng.integers(0, 20)), height * cases.log_uniform(rng, 0.3, 3))
    return Trial(
        Spot(
            (chains,),
            height,
            peaks,
            str(rng.choice(cases.BASELINES)),
            height * rng.uniform(0, 0.08),
        ),
        instrument,
    ), rng


def with_chains(trial, *chains):
    return replace(trial, spot=replace(trial.spot, chains=chains))


def with_instrument(trial, **changes):
    return replace(trial, instrument=replace(trial.instrument, **changes))


def with_method(trial, **tables):
    return replace(trial, method=tables)


def chemistry(trial, ends=None):
    return {
        "repeat": trial.chains.repeat,
        "end_groups": [ends or trial.chains.end_groups],
        "cations": [trial.chains.cation],
    }


def second_polymer(trial):
    other = "PDMS" if trial.chains.repeat == "PEG" else "PEG"
    return Chains(other, 0.8 * trial.chains.m_n, 1.03, share=0.25)


def tailed(tailing, trial):
    """Isotopes that are neither well apart nor well merged hide a peak's shape."""
    m_n = trial.chains.m_n
    if trial.instrument.mode == "reflector" and m_n < 4000:
        return with_instrument(trial, tailing=tailing, resolution=m_n / 0.12, points=300_000)
    return with_instrument(
        trial, tailing=tailing, resolution=m_n / max(trial.chains.unit.average_mass / 14, 4.0)
    )


def noise_of(trial):
    return np.hypot(trial.instrument.noise, np.sqrt(trial.spot.baseline_level))


def weakened(trial):
    """Scaled to a windowed S/N near 12, which the trial's own S/N says how to do."""
    spot = replace(trial.spot, peaks=(), baseline="constant", baseline_level=20, height=150)
    for target in (30, 12):
        found = cases.analyze(spot, trial.instrument, np.random.default_rng(0)).repeat
        spot = replace(spot, height=spot.height * (target / found.snr if found else 1))
    return replace(trial, spot=spot)


# The finding, how bad the planted fault is, and how to plant it.
FAULTS = [
    ("no_polymer", "no polymer on the spot", with_chains),
    ("low_snr", "S/N near 12", weakened),
    ("saturation", "clipped at 70 % of the tallest peak", lambda t: replace(t, clip=0.7)),
    (
        "poor_resolution",
        "peaks 10 u wide, twice the method's limit",
        lambda t: with_method(
            with_instrument(t, resolution=t.chains.m_n / 10, tailing=0),
            limits={"min_resolution": t.chains.m_n / 5},
        ),
    ),
    ("tailing", "a tail of 1.5 widths, on peaks that stand apart", partial(tailed, 1.5)),
    ("fronting", "the same toward low mass", partial(tailed, -1.5)),
    (
        "dominant_baseline",
        "twice as tall as the polymer",
        lambda t: replace(
            t, spot=replace(t.spot, baseline="constant", baseline_level=2 * t.spot.height)
        ),
    ),
    (
        "interference",
        "100 MHz at 3 times the noise",
        lambda t: with_instrument(t, pickup=(Pickup(100, 3 * noise_of(t)),)),
    ),
    (
        "truncated_distribution",
        "the range ends at 1.15 Mn",
        lambda t: with_instrument(t, mz_max=1.15 * t.chains.m_n + 100),
    ),
    ("mass_error", "700 ppm", lambda t: replace(t, scale=1.0007, method={"polymer": chemistry(t)})),
    (
        "broad_distribution",
        "dispersity 1.35",
        lambda t: with_instrument(
            with_chains(t, replace(t.chains, dispersity=1.35)), mz_min=100, mz_max=5 * t.chains.m_n
        ),
    ),
    ("unexpected_repeat", "another polymer", lambda t: with_method(t, polymer={"repeat": "PAN"})),
    (
        "m_n_out_of_range",
        "8 % below the range",
        lambda t: with_method(t, polymer=chemistry(t), limits={"m_n": [1.08 * t.chains.m_n, 1e6]}),
    ),
    (
        "unexpected_end_groups",
        "14 u off",
        lambda t: with_method(t, polymer=chemistry(t, t.chains.end_groups + "CH2")),
    ),
    (
        "contamination",
        "20 % PEG or PDMS",
        lambda t: with_method(with_chains(t, t.chains, second_polymer(t)), polymer=chemistry(t)),
    ),
    (
        "carry_over",
        "a polymer 20 times the noise on a blank",
        lambda t: with_method(
            replace(t, spot=replace(t.spot, height=20 * noise_of(t))), role="blank"
        ),
    ),
]


def findings(trial, rng):
    spectrum = cases.measure(trial.spot, trial.instrument, rng)
    spectrum = replace(
        spectrum,
        mz=spectrum.mz * trial.scale,
        intensity=np.minimum(spectrum.intensity, np.rint(trial.clip * trial.spot.height)),
        metadata=Metadata(mode=trial.instrument.mode),
    )
    result = examine_spectrum(
        spectrum, Plan(convert(trial.method, Method, "trial")), Source()
    ).result
    return {finding.check for finding in result.qc.findings}


def is_named(fault, seed):
    check, _, plant = FAULTS[fault]
    trial, rng = good_trial(seed)
    return check in findings(plant(trial), rng)


def findings_of_good_spot(seed):
    return findings(*good_trial(seed))


def chart_performance(standards, seed=0):
    """Median runs to catch a 2-sigma shift, and false alarms for each run over all charts."""
    rng, delays, onsets, runs = np.random.default_rng(seed), [], 0, 200

    def alarms(shift, only_decline):
        reference = rng.normal(size=REFERENCE_RUNS)
        z = (rng.normal(shift, 1, runs) - reference.mean()) / reference.std(ddof=1)
        return np.array(cusum(z, REFERENCE_RUNS, only_decline)[1])

    for _ in range(standards):
        any_chart = np.any([alarms(0, each.merit) for each in CHARTED], axis=0)
        onsets += np.count_nonzero(np.diff(any_chart.astype(int), prepend=0) == 1)
        delays.append(1 + np.argmax(np.append(alarms(2, False), True)))
    return np.median(delays), onsets / (standards * runs)
