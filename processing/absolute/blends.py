"""Q/k0 and the tuning score from weighed blends (Guttman et al. 2009, sections 3.4 and 4)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from processing.absolute.areas import Areas
from processing.absolute.response import moments, response
from processing.arrays import Floats
from processing.errors import TofwatchError
from processing.method import MassBias
from processing.result import Record

MIN_RATIOS = 3  # different ones, to tell a line from a curve
LINEARITY_TOLERANCE, LINEARITY_CONFIDENCE = 0.05, 0.99  # of the exponent
MIN_MASS_GAP = 0.05  # relative, between the Mw of a pair; a smaller one says nothing of the bias
MAX_MW_SPREAD = 0.1  # relative, among the spectra of what should be one polymer
MAX_ITERATIONS, CONVERGED_PER_U = 200, 1e-12
TAIL = 0.005  # share of a polymer's chains at each end that calibrates nothing


@dataclass(frozen=True)
class Blend:
    """One spectrum: the series of polymers A, B and perhaps C, and their weighed amounts."""

    label: str
    parts: tuple[Areas, ...]
    weights: tuple[float, ...]

    def ratios(self, part: int) -> tuple[float, float]:
        """The weighed and the measured mass of a part, against B (equation 2.7)."""
        own, other = (float(each.mass @ each.counts) for each in (self.parts[part], self.parts[1]))
        return self.weights[part] / self.weights[1], own / other


class Pair(Record, frozen=True):
    name: str
    m_w_a: float
    m_w_b: float
    slope: float
    slope_uncertainty: float
    exponent: float
    exponent_uncertainty: float
    linear: bool
    weighed: tuple[float, ...]
    measured: tuple[float, ...]


class BiasFit(Record, frozen=True):
    mass_bias: MassBias
    type_a: float
    type_b: float
    iterations: int
    pairs: tuple[Pair, ...]


class Tuning(Record, frozen=True):
    spectrum: str
    j: float
    weighed: tuple[float, float]
    measured: tuple[float, float]


def tuning_score(blend: Blend) -> Tuning:
    """Equation 3.2, with B as the middle polymer."""
    (true_a, seen_a), (true_c, seen_c) = blend.ratios(0), blend.ratios(2)
    score = (seen_a - true_a) ** 2 + (seen_c - true_c) ** 2
    return Tuning(blend.label, score, (true_a, true_c), (seen_a, seen_c))


def fit_bias(blends: Mapping[str, Sequence[Blend]], m0: float | None, weighing: float) -> BiasFit:
    """Iterate equation 2.8. `weighing` is the relative standard uncertainty of a pair's stocks."""
    pairs = [_pair(name, each, None) for name, each in blends.items()]
    if all(abs(each.m_w_a / each.m_w_b - 1) < MIN_MASS_GAP for each in pairs):
        raise TofwatchError(f"no pair differs in Mw by {MIN_MASS_GAP:.0%}, so no bias can be seen")
    m0 = m0 or float(round(np.mean([each.m_w_b for each in pairs])))
    excess, q, iterations = np.array([each.slope - 1 for each in pairs]), 0.0, 0
    while True:
        m_w_a, m_w_b = np.array([(each.m_w_a, each.m_w_b) for each in pairs]).T
        lever = (m_w_a - m_w_b) / response(m_w_b, MassBias(q, m0))
        previous, q = q, float(lever @ excess / (lever @ lever))
        iterations += 1
        pairs = [_pair(name, each, MassBias(q, m0)) for name, each in blends.items()]
        if abs(q - previous) < CONVERGED_PER_U:
            break
        if iterations == MAX_ITERATIONS:
            raise TofwatchError("Q/k0 does not settle; the bias is too strong for a linear model")

    norm = float(np.linalg.norm(lever))
    type_a = float(np.linalg.norm(lever * [each.slope_uncertainty for each in pairs])) / norm**2
    if len(pairs) > 1:  # pairs may disagree by more than their own spectra do
        scatter = np.linalg.norm(excess - q * lever) / np.sqrt(len(pairs) - 1)
        type_a = max(type_a, float(scatter) / norm)
    type_b = weighing * float(np.linalg.norm(lever * (1 + excess))) / norm**2
    spans = np.array([_span(part) for own in blends.values() for one in own for part in one.parts])
    low, high = float(round(spans.min())), float(round(spans.max()))
    bias = MassBias(q, m0, float(np.hypot(type_a, type_b)), low, high)
    return BiasFit(bias, type_a, type_b, iterations, tuple(pairs))


def _span(part: Areas) -> Floats:
    return part.mass[np.searchsorted(part.counts.cumsum() / part.counts.sum(), [TAIL, 1 - TAIL])]


def _pair(name: str, blends: Sequence[Blend], bias: MassBias | None) -> Pair:
    weighed, measured = np.array([each.ratios(0) for each in blends]).T
    if (ratios := len(set(weighed.round(6)))) < MIN_RATIOS:
        raise TofwatchError(f"pair {name} has {ratios} different ratios; it takes {MIN_RATIOS}")
    m_w = np.array(
        [
            [moments(part.mass, part.counts / response(part.mass, bias))[1] for part in each.parts]
            for each in blends
        ]
    )
    if (np.ptp(m_w, axis=0) > MAX_MW_SPREAD * m_w.mean(axis=0)).any():
        raise TofwatchError(
            f"the spectra of pair {name} differ in Mw by over {MAX_MW_SPREAD:.0%}; "
            "give each two polymers their own name in the column pair"
        )
    # The errors of a ratio are relative, so the slope through the origin is a mean of quotients.
    slopes, line = measured / weighed, stats.linregress(np.log(weighed), np.log(measured))
    chance = stats.t.ppf((1 + LINEARITY_CONFIDENCE) / 2, len(slopes) - 2) * line.stderr
    return Pair(
        name,
        float(m_w[:, 0].mean()),
        float(m_w[:, 1].mean()),
        float(slopes.mean()),
        float(slopes.std(ddof=1) / np.sqrt(len(slopes))),
        float(line.slope),
        float(line.stderr),
        bool(abs(line.slope - 1) <= max(LINEARITY_TOLERANCE, min(chance, 3 * LINEARITY_TOLERANCE))),
        tuple(weighed.tolist()),
        tuple(measured.tolist()),
    )
