"""Q/k0 and the tuning score from weighed blends (Guttman et al. 2009, sections 3.4 and 4)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.errors import TofwatchError
from processing.interpret.distribution.moments import moments
from processing.interpret.mass_bias.areas import Areas
from processing.interpret.mass_bias.response import response
from processing.model.method import MassBias
from processing.model.record import Record
from processing.numerics.arrays import Floats
from processing.workflows.mass_bias.linearity import Linearity, check_linearity

MIN_LEVELS, MIN_SPAN = 3, 1.5  # different amounts, and largest over least, to tell a curve
MIN_MASS_GAP = 0.05  # relative, between the Mw of a pair; a smaller one says nothing of the bias
MAX_MW_SPREAD = 0.1  # relative, among the spectra of what should be one polymer
MAX_ITERATIONS, CONVERGED_PER_U = 200, 1e-12
TAIL = 0.005  # share of a polymer's chains at each end that calibrates nothing
NOTEWORTHY_INTEGRATION = 0.05  # of Q/k0
MAX_MISFIT_SIGMAS = 3.0  # of a pair's slope about equation 2.8


@dataclass(frozen=True)
class Blend:
    """One spectrum: the series of polymers A, B and perhaps C, and their weighed amounts.

    With `per_matrix` the amounts are loadings, so they compare from spectrum to spectrum too.
    """

    label: str
    parts: tuple[Areas, ...]
    weights: tuple[float, ...]
    per_matrix: bool = False

    def ratios(self, part: int) -> tuple[float, float]:
        """The weighed and the measured mass of a part, against B (equation 2.7)."""
        own, other = (float(each.mass @ each.counts) for each in (self.parts[part], self.parts[1]))
        return self.weights[part] / self.weights[1], own / other


Blends = Mapping[str, Sequence[Blend]]


class Pair(Record, frozen=True):
    """Polymers A and B in several blends: their Mw in u, and measured against weighed ratios."""

    name: str
    m_w_a: float
    m_w_b: float
    slope: float
    slope_uncertainty: float
    ratio_linearity: Linearity
    signal_linearity: Linearity | None
    weighed: tuple[float, ...]
    measured: tuple[float, ...]
    loading: tuple[float, ...] | None
    signal: tuple[float, ...]

    def checks(self) -> dict[str, Linearity]:
        both = {"ratio": self.ratio_linearity, "signal": self.signal_linearity}
        return {name: each for name, each in both.items() if each}


class BiasFit(Record, frozen=True):
    """The fitted mass bias, the parts of its standard uncertainty, and the pairs behind it.

    Without linearity there is no `mass_bias`, and none of its uncertainties.
    """

    pairs: tuple[Pair, ...]
    mass_bias: MassBias | None = None
    type_a: float | None = None
    type_b_weighing: float | None = None
    type_b_integration: float | None = None
    warnings: tuple[str, ...] = ()


class Tuning(Record, frozen=True):
    """The tuning score J of one spectrum, with the weighed and measured ratios A/B and C/B."""

    spectrum: str
    j: float
    weighed: tuple[float, float]
    measured: tuple[float, float]


def tuning_score(blend: Blend) -> Tuning:
    """J, the summed squares of measured less weighed A/B and C/B (Guttman, equation 3.2)."""
    (true_a, seen_a), (true_c, seen_c) = blend.ratios(0), blend.ratios(2)
    score = (seen_a - true_a) ** 2 + (seen_c - true_c) ** 2
    return Tuning(blend.label, score, (true_a, true_c), (seen_a, seen_c))


def spectrum_bias(blend: Blend) -> float:
    """Q/k0 per u from one spectrum of A, B and C: equation 2.8 with M0 at the measured Mw of B.

    The Mw are not corrected, so this serves to compare settings and not to calibrate.
    """
    m_w = np.array([moments(each.mass, each.counts)[1] for each in blend.parts])
    weighed, measured = np.array([blend.ratios(0), blend.ratios(2)]).T
    lever = m_w[[0, 2]] - m_w[1]
    return float(lever @ (measured / weighed - 1) / (lever @ lever))


def fit_bias(blends: Blends, m0: float | None, weighing: float) -> BiasFit:
    """Fit Q/k0 per u to the slopes of weighed pairs (Guttman et al. 2009, equation 2.8).

    `weighing` is the relative standard uncertainty of the ratio of a pair's stocks.
    """
    pairs = _pairs(blends, None)
    if all(abs(each.m_w_a / each.m_w_b - 1) < MIN_MASS_GAP for each in pairs):
        raise TofwatchError(f"no pair differs in Mw by {MIN_MASS_GAP:.0%}, so no bias can be seen")
    m0 = m0 or float(round(np.mean([each.m_w_b for each in pairs])))
    if any(each.ratio_linearity.linear is False for each in pairs):
        return BiasFit(pairs, warnings=tuple(_linearity_warnings(pairs)))
    q, pairs = _iterate(blends, m0)
    warnings = list(_linearity_warnings(pairs))
    if any(check.linear is False for each in pairs for check in each.checks().values()):
        return BiasFit(pairs, warnings=tuple(warnings))

    lever = levers(pairs, MassBias(q, m0))
    slope, uncertainty = np.array([(each.slope, each.slope_uncertainty) for each in pairs]).T
    norm, misfit = float(np.linalg.norm(lever)), slope - 1 - q * lever
    type_a = float(np.linalg.norm(lever * uncertainty)) / norm**2
    if len(pairs) > 1:  # pairs may disagree by more than their own spectra do
        type_a = max(type_a, float(np.linalg.norm(misfit) / np.sqrt(len(pairs) - 1)) / norm)
    from_weighing = weighing * float(np.linalg.norm(lever * slope)) / norm**2
    from_sums = float(np.linalg.norm([_iterate(each, m0)[0] - q for each in _variants(blends)]))
    total = float(np.linalg.norm([type_a, from_weighing, from_sums]))

    if (np.abs(misfit) > MAX_MISFIT_SIGMAS * np.hypot(uncertainty, max(weighing, 0.01))).any():
        warnings.append(
            "The pairs' slopes do not lie on one line. Check the weights; "
            "the bias may not be linear, or the end groups may not ionise alike."
        )
    if from_sums > max(NOTEWORTHY_INTEGRATION * abs(q), type_a):
        warnings.append(
            f"Overlapping or faint peaks make Q/k0 uncertain by {from_sums:.1e} per u. "
            "Tune for narrower, more symmetric peaks, and add shots."
        )
    if abs(q) < 2 * total:
        warnings.append("Q/k0 is less than twice its uncertainty, so no bias has been shown.")
    spans = np.array([_span(part) for own in blends.values() for one in own for part in one.parts])
    bias = MassBias(q, m0, total, float(round(spans.min())), float(round(spans.max())))
    return BiasFit(pairs, bias, type_a, from_weighing, from_sums, tuple(warnings))


def levers(pairs: Sequence[Pair], bias: MassBias) -> Floats:
    """What Q/k0 is multiplied by in equation 2.8, in u."""
    m_w_a, m_w_b = np.array([(each.m_w_a, each.m_w_b) for each in pairs]).T
    return np.asarray((m_w_a - m_w_b) / response(m_w_b, bias))


def _iterate(blends: Blends, m0: float) -> tuple[float, tuple[Pair, ...]]:
    """Equation 2.8 needs the true Mw, which need Q/k0."""
    q = 0.0
    for _ in range(MAX_ITERATIONS):
        bias = MassBias(q, m0)
        pairs = _pairs(blends, bias)
        lever = levers(pairs, bias)
        q = float(lever @ [each.slope - 1 for each in pairs] / (lever @ lever))
        if abs(q - bias.q_over_k0) < CONVERGED_PER_U:
            return q, pairs
    raise TofwatchError("Q/k0 does not settle; the bias is too strong for a linear model")


def _variants(blends: Blends) -> Iterator[Blends]:
    for kind in range(len(next(iter(blends.values()))[0].parts[0].variants)):
        yield {
            name: [replace(one, parts=tuple(p.varied()[kind] for p in one.parts)) for one in own]
            for name, own in blends.items()
        }


def _linearity_warnings(pairs: Sequence[Pair]) -> Iterator[str]:
    for pair in pairs:
        for name, check in pair.checks().items():
            if check.linear is False:
                yield (
                    f"The {name} of pair {pair.name} is not linear, so Q/k0 is not determined. "
                    "Check the weights, or use less polymer in the matrix."
                )
            elif check.linear is None:
                yield (
                    f"The {name} of pair {pair.name} scatters too much to show that it is linear. "
                    "Add spectra."
                )


def _span(part: Areas) -> Floats:
    return part.mass[np.searchsorted(part.counts.cumsum() / part.counts.sum(), [TAIL, 1 - TAIL])]


def _can_show_a_curve(amounts: Floats) -> bool:
    return len(set(np.log(amounts).round(3))) >= MIN_LEVELS and bool(
        amounts.max() >= MIN_SPAN * amounts.min()
    )


def _pairs(blends: Blends, bias: MassBias | None) -> tuple[Pair, ...]:
    return tuple(_pair(name, each, bias) for name, each in blends.items())


def _pair(name: str, blends: Sequence[Blend], bias: MassBias | None) -> Pair:
    weighed, measured = np.array([each.ratios(0) for each in blends]).T
    if not _can_show_a_curve(weighed):
        raise TofwatchError(
            f"pair {name} needs {MIN_LEVELS} different ratios of A to B, "
            f"the largest at least {MIN_SPAN:g} times the least"
        )
    chains = [[(p.mass, p.counts / response(p.mass, bias)) for p in e.parts] for e in blends]
    m_w = np.array([[moments(*part)[1] for part in each] for each in chains])
    if (np.ptp(m_w, axis=0) > MAX_MW_SPREAD * m_w.mean(axis=0)).any():
        raise TofwatchError(
            f"the spectra of pair {name} differ in Mw by over {MAX_MW_SPREAD:.0%}; "
            "give each two polymers their own name in the column pair"
        )
    signal = np.array([sum(mass @ amounts for mass, amounts in each) for each in chains])
    loading = np.array([sum(each.weights) for each in blends])
    per_matrix = blends[0].per_matrix
    # The signal also varies with the blend's mass, so it is judged once that bias is out.
    is_checked = per_matrix and bias is not None and _can_show_a_curve(loading)
    # The errors of a ratio are relative, so the slope through the origin is a mean of quotients.
    slopes = measured / weighed
    # Spectra of one mixture share its pipetting error, so the mixtures are what is counted.
    levels = np.log(weighed).round(3)
    means = np.array([slopes[levels == each].mean() for each in np.unique(levels)])
    return Pair(
        name,
        float(m_w[:, 0].mean()),
        float(m_w[:, 1].mean()),
        float(means.mean()),
        float(means.std(ddof=1) / np.sqrt(len(means))),
        check_linearity(weighed, measured),
        check_linearity(loading, signal) if is_checked else None,
        tuple(weighed.tolist()),
        tuple(measured.tolist()),
        tuple(loading.tolist()) if per_matrix else None,
        tuple(signal.tolist()),
    )
