"""Uncertainties of a distribution from replicates (Guttman et al. 2009, sections 5 and 6)."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy import stats

from processing.errors import SettingsError, TofwatchError
from processing.interpret.distribution.moments import moments
from processing.interpret.mass_bias.areas import Areas
from processing.interpret.mass_bias.response import range_warnings, response
from processing.model.method import MassBias
from processing.model.record import Record
from processing.numerics.arrays import Floats

COVERAGE = 2.0
MAX_MN_SPREAD = 0.1  # relative, among the spectra of what should be one sample
SURE_PREPARATIONS = 6  # with fewer, k = 2 covers under 90 % of a type A error


class Anova(Record, frozen=True):
    within_sd: float
    between_sd: float
    f: float
    p: float


class Estimate(Record, frozen=True):
    """Types A and B are standard uncertainties, and `expanded` has k = 2."""

    value: float
    type_a: float
    type_b: float | None
    expanded: float
    anova: Anova | None


class OligomerBudget(Record, frozen=True):
    mass: float
    fraction: Estimate
    expanded_guttman: float


class Budget(Record, frozen=True):
    """Mn, Mw and Mz in u and the fraction of each oligomer, each with its uncertainties."""

    spectra: int
    preparations: int
    corrected: bool
    m_n: Estimate
    m_w: Estimate
    m_z: Estimate
    oligomers: tuple[OligomerBudget, ...]
    warnings: tuple[str, ...]


def guttman_uncertainty(
    sd: Floats, bias_uncertainty: Floats, count: int
) -> tuple[Floats, Floats, Floats]:
    """The total, that of the mean, and the expanded one, as in Table C1.

    That table divides the uncertainty of the correction by the root of the count too.
    """
    total = np.hypot(sd, bias_uncertainty)
    return total, total / count**0.5, COVERAGE * total / count**0.5


def analysis_of_variance(groups: Sequence[Floats]) -> Anova | None:
    """One-way, with random effects. None if nothing varies within a preparation."""
    sizes, means = np.array([len(g) for g in groups]), np.array([g.mean() for g in groups])
    total, squares = sizes.sum(), sum(((g - g.mean()) ** 2).sum() for g in groups)
    if not any(np.ptp(g) for g in groups):
        return None
    outer, inner = len(groups) - 1, total - len(groups)
    within, between = squares / inner, sizes @ (means - sizes @ means / total) ** 2 / outer
    component = max(between - within, 0) * outer / (total - sizes @ sizes / total)
    f = float(between / within)
    return Anova(float(within**0.5), float(component**0.5), f, float(stats.f.sf(f, outer, inner)))


def uncertainty_budget(
    preparations: Mapping[str, Sequence[Areas]], bias: MassBias | None, from_settings: float = 0.0
) -> Budget:
    """The mean distribution of replicate spectra, with uncertainties of types A and B.

    Spectra of one preparation are not independent, so type A rests on the preparations.
    `from_settings` is the standard uncertainty of Q/k0, per u, that the instrument's settings add.
    """
    if len(preparations) < 2:
        raise TofwatchError("it takes spectra of two preparations or more")
    if bias and bias.q_over_k0_uncertainty is None:
        raise SettingsError("mass_bias.q_over_k0_uncertainty: an uncertainty budget needs it")
    if from_settings and not bias:
        raise SettingsError("the uncertainty from the settings needs a [mass_bias] in the method")
    spectra = [each for own in preparations.values() for each in own]
    mass = np.unique(np.concatenate([each.mass for each in spectra]))
    gain = response(mass, bias)

    def quantities(areas: Areas) -> Floats:
        amounts = np.zeros(len(mass))
        amounts[np.searchsorted(mass, areas.mass)] = areas.counts
        amounts /= gain
        return np.append(moments(mass, amounts), amounts / amounts.sum())

    groups = [np.array([quantities(each) for each in own]) for own in preparations.values()]
    means = np.array([each.mean(axis=0) for each in groups])
    value, sd = means.mean(axis=0), means.std(axis=0, ddof=1)
    type_a, type_b, uncertainty = sd / len(groups) ** 0.5, np.zeros(len(value)), np.zeros(len(mass))
    if bias:
        # One error of Q/k0 moves all oligomers together, so it is carried through the sums.
        change = np.hypot(bias.q_over_k0_uncertainty or 0.0, from_settings) * (mass - bias.m0)
        relative, fractions = change / gain, value[3:]
        means_of = np.array([np.average(relative, weights=fractions * mass**k) for k in range(4)])
        from_bias = value * np.append(np.diff(means_of), relative - means_of[0])
        from_sums = [
            np.mean([quantities(each) - quantities(areas) for areas, each in kind], axis=0)
            for kind in zip(*([(a, v) for v in a.varied()] for a in spectra), strict=True)
        ]
        type_b = np.linalg.norm([from_bias, *from_sums], axis=0)
        uncertainty = fractions * change
    estimates = [
        Estimate(
            float(value[column]),
            float(type_a[column]),
            float(type_b[column]) if bias else None,
            float(COVERAGE * np.hypot(type_a[column], type_b[column])),
            analysis_of_variance([each[:, column] for each in groups]),
        )
        for column in range(len(value))
    ]
    published = guttman_uncertainty(sd[3:], uncertainty, len(groups))[2]
    rows = map(OligomerBudget, mass.round(3).tolist(), estimates[3:], published.tolist())
    oligomers = tuple(each for each in rows if each.fraction.value > 0)
    warnings = (*_warnings(groups, bias), *range_warnings(mass, value[3:], bias))
    m_n, m_w, m_z = estimates[:3]
    return Budget(len(spectra), len(groups), bias is not None, m_n, m_w, m_z, oligomers, warnings)


def _warnings(groups: Sequence[Floats], bias: MassBias | None) -> Iterator[str]:
    m_n = np.concatenate(groups)[:, 0]
    if np.ptp(m_n) > MAX_MN_SPREAD * m_n.mean():
        yield f"Mn runs from {m_n.min():.0f} to {m_n.max():.0f} u. Check that this is one sample."
    if len(groups) < SURE_PREPARATIONS:
        yield f"With {len(groups)} preparations, k = 2 covers well under 95 %."
    if bias is None:
        yield "With no mass bias in the method, the uncertainties cover repeatability only."
