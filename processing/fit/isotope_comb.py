"""Explain the summed isotope peaks of one or more overlapping series by as few as it takes.

A comb is a row of isotope peaks that may belong to several clusters, and a tooth is one of them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from processing.chemistry.formula import Formula, parse_formula
from processing.chemistry.isotopes import ISOTOPE_STEP_U, series_patterns
from processing.fit.comb_fit import SERIES_COST, CombFit
from processing.fit.hypothesis import Component
from processing.fit.patterns import SIGNATURES
from processing.numerics.arrays import Floats

# Measured isotope ratios are off by this much of their own and of their comb's tallest peak.
RELATIVE_ERROR, COMB_ERROR = 0.02, 0.005
# What else is uncertain, as standard deviations: the mean number of atoms that are 1 u and 2 u
# heavy, and the exponent of a detector that does not answer in proportion.
FIRST_SPREAD, SECOND_SPREAD, GAIN_SPREAD = 0.08, 0.025, 0.06
# A detector that tires within a cluster loses this share more with each isotope, which makes
# silver look like copper, or like two series. The odds of the signatures allow for it.
TILT_SPREAD = 0.1
TRIED_TILTS = (0.0, 0.1, 0.15, 0.2)  # only a small loss, around the first, acts linearly
STEPS = 256  # of the cyclic transform; no resolved cluster is nearly so wide


@dataclass(frozen=True)
class Comb:
    """The `areas` of peaks one isotope apart, each with its `noise`.

    They were summed over oligomers whose first tooth lies at these ion `masses`, in u, and which
    gave these `shares` of the sum.
    """

    areas: Floats
    noise: Floats
    masses: Floats
    shares: Floats


@dataclass(frozen=True)
class Explained:
    """A series whose monoisotopic peak lies on `tooth`, which may be outside the comb."""

    tooth: int
    amount: float
    signature: str
    odds: dict[str, float]


def explain_comb(
    comb: Comb, component: Component, unit_spread: float, costs: Mapping[str, float]
) -> list[Explained]:
    """The series in a comb. `costs` are the chi-squared that assuming each signature costs.

    `unit_spread` is the uncertainty of the unit's heavy isotopes, in atoms for each u of chain.
    """
    assert component.unit is not None
    areas, teeth = comb.areas, len(comb.areas)
    patterns = _mean_patterns(
        component, component.unit, comb.masses + int(areas.argmax()), comb.shares
    )
    # Each pattern has its tallest peak on each tooth in turn.
    starts = np.arange(teeth) - patterns.argmax(axis=1)[:, None]
    steps = (np.arange(teeth) - starts[:, :, None]) % STEPS
    shapes = patterns[np.arange(len(patterns))[:, None, None], steps]

    spread = unit_spread * float(comb.shares @ comb.masses)
    padded, positive = np.pad(areas, (2, 0)), np.maximum(areas, 1e-3 * areas.max())
    uncertain = np.array(
        [
            np.hypot(FIRST_SPREAD, spread) * (padded[1:-1] - areas),
            np.hypot(SECOND_SPREAD, spread / 2) * (padded[:-2] - areas),
            GAIN_SPREAD * positive * np.log(positive / areas.max()),
        ]
    )
    variance = (RELATIVE_ERROR * areas) ** 2 + (COMB_ERROR * areas.max()) ** 2 + comb.noise**2
    covariance = np.diag(variance) + uncertain.T @ uncertain
    tilt = TILT_SPREAD * positive * (np.arange(teeth) - areas.argmax())

    def fitter_for(covariance: Floats, loss: float = 0.0) -> CombFit:
        whiten = np.linalg.inv(np.linalg.cholesky(covariance))
        tired = shapes * np.exp(-loss * (np.arange(teeth) - areas.argmax()))
        return CombFit(tired @ whiten.T, whiten @ areas, [costs[each] for each in SIGNATURES])

    fitter = fitter_for(covariance + np.outer(tilt, tilt))
    best, names = fitter_for(covariance).best(), list(SIGNATURES)
    if len(best.columns) == 2:
        first, tried = names.index("Ag") * teeth, []
        for loss in TRIED_TILTS:
            tired = fitter_for(covariance, loss) if loss else fitter
            fit = min((tired.solve((first + n,)) for n in range(teeth)), key=lambda x: x.misfit)
            tried.append(replace(fit, misfit=fit.misfit + (loss / TILT_SPREAD) ** 2))
        silver = min(tried, key=lambda fit: fit.misfit)
        best = silver if silver.misfit < best.misfit + SERIES_COST else best

    found = []
    for place, column in enumerate(best.columns):
        shape, tooth = divmod(column, teeth)
        start, others = int(starts[shape, tooth]), best.columns[:place] + best.columns[place + 1 :]
        misfits = {
            name: fitter.solve((*others, other * teeth + start - first)).misfit
            for other, (name, first) in enumerate(zip(names, starts[:, 0].tolist(), strict=True))
            if 0 <= start - first < teeth
        }
        # Where even the best pattern fits poorly, the differences between them count for less.
        scale, least = 3 * max(2 * best.misfit / teeth, 1.0), min(misfits.values())
        odds = {name: math.exp((least - misfit) / scale) for name, misfit in misfits.items()}
        found.append(Explained(start + 1, float(best.amounts[place]), names[shape], odds))
    return [each for each in found if each.amount > 0]


def _mean_patterns(component: Component, unit: Formula, masses: Floats, shares: Floats) -> Floats:
    """Shape (signatures, isotope steps). Step 1 is the monoisotopic peak; lithium has one below."""
    rests = [parse_formula(each) for each in SIGNATURES.values()]
    # Two chain lengths stand for all; they have the same mean and variance.
    mean = float(shares @ masses)
    masses = mean + np.sqrt(shares @ (masses - mean) ** 2) * np.array([-1.0, 1.0])
    lengths = (
        masses * unit.monoisotopic_mass / unit.average_mass
        - np.array([[each.monoisotopic_mass] for each in rests])
    ).clip(0)
    lengths = (lengths / unit.monoisotopic_mass)[:, :, None]
    one, turn = _transform(unit), np.exp(-2j * np.pi * np.arange(STEPS // 2 + 1) / STEPS)
    chains = np.exp(np.floor(lengths) * np.log(one)) * (1 + lengths % 1 * (one - 1))
    chains *= np.exp(
        np.outer(masses, component.first * (turn - 1) + component.second * (turn**2 - 1))
    )
    total = chains.mean(axis=1) * np.array([_transform(each) for each in rests]) * turn
    return np.asarray(fft.irfft(total, STEPS).clip(0))


@lru_cache(maxsize=256)
def _transform(formula: Formula) -> NDArray[np.complex128]:
    """The Fourier transform of a formula's isotope pattern, counted from its monoisotopic peak."""
    masses, abundances = series_patterns(formula, np.ones(1), [])
    steps = np.rint((masses[0] - formula.monoisotopic_mass) / ISOTOPE_STEP_U).astype(np.intp)
    return np.asarray(fft.rfft(np.bincount(steps % STEPS, abundances[0], STEPS)))
