"""The hypothesis that a spectrum is one smooth contour of compositions, whatever the ends are.

With free amounts, nearly any two units fit any crowded spectrum, since their compositions reach
every mass. A copolymer claims more: its amounts rise and fall smoothly with both counts. They are
fitted here as a normal distribution in the two counts, by expectation maximisation (Dempster, Laird
and Rubin, J. R. Stat. Soc. B 39 (1977) 1). With unknown ends, units are counted from one tall peak.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter

from processing.chemistry.formula import Formula
from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.fit.comparison import Comparison
from processing.fit.copolymer.baseline import levelled
from processing.fit.copolymer.crowded import CrowdedRange
from processing.fit.copolymer.lattice import Lattice
from processing.fit.copolymer.model import MEASURED_MASSES, Fit, Model, counts_of, refine
from processing.fit.copolymer.scan import observation_between
from processing.fit.copolymer.units import ISOTOPE_REACH_U
from processing.fit.hypothesis import Response
from processing.fit.observation import BINS_PER_WIDTH, Observation
from processing.fit.patterns import chain_patterns
from processing.fit.solver import NormalEquations
from processing.numerics.arrays import TINY, Floats, apex_at, even_steps, moving_mean, running_sums

FIRST_SPREAD = 3.0  # units; the standard deviation of both counts before the fit
SEARCHED, WHOLE = 4.0, 5.5  # standard deviations out to which compositions are drawn
# Small changes of the two counts; the opposite ones are left out.
STEPS = np.array([(a, b) for a in range(7) for b in range(-6, 7) if (a, b) > (0, 0)], dtype=float)
MAX_REACH = 60  # units from the contour's centre
MAX_DRAWN = 5000  # compositions, the nearest to the centre
LIGHTEST_ION_U = 100.0
ROUNDS = 8  # of expectation maximisation, for each time that the peaks are drawn
TAIL_ROUNDS = 6  # of the final fit, in which a skewed distribution finds its tails
MAX_GAIN = 3.0  # of a composition in one round; a foreign peak gives it no more
SMOOTHING = 1.0  # units; what is narrower is no departure of the contour from a normal one
# Of the ends and cation, each with the factor by which it has to fit better than none. The other
# signatures look much like one of these.
SIGNATURES = {"": 1.0, "Cl": 1.15, "Ag": 1.15}
WINDOW_U = 300.0  # at least, around the centre, in which they are compared
CONTRAST_STEPS = (-7, -4, 3, 5)  # isotope steps; no lattice repeats itself at all of them
SCATTER = 0.5  # how far a composition may differ from the contour, relative to it
MAX_SERIES_SHIFT_U = 200.0  # other ends or another cation; matrix peaks lie further off
MAX_SERIES, MIN_SERIES_SHARE = 3, 0.08  # the latter against the first series


@dataclass(frozen=True, eq=False)
class Contour:
    """Ions at `residuals_u` + a A + b B, for the masses `units_u` of A and B and whole a and b.

    Masses are monoisotopic if isotopes are `resolved`, and else average. The counts may be
    negative; they have a `mean` and a `covariance`. Each residual is a series with that many
    `ions`. The first of `formulas` and the `signature` lend the isotopes; a list of single peaks
    has no formulas.
    """

    units_u: tuple[float, float]
    residuals_u: tuple[float, ...]
    ions: tuple[float, ...]
    mean: Floats
    covariance: Floats
    response: Response
    resolved: bool
    formulas: tuple[Formula, ...]
    signature: str = ""
    bend: float = 0.0

    def drawn(self, reach: float) -> tuple[Model, Floats, Floats]:
        """The compositions within `reach` standard deviations, their counts, and their ions."""
        half = np.minimum(reach * np.sqrt(np.diag(self.covariance)) + 1, MAX_REACH).astype(int)
        a, b, series = np.indices((*(2 * half + 1), len(self.ions))).reshape(3, -1)
        counts = np.array([a, b]).T - half + np.rint(self.mean)
        mass = counts @ self.units_u + np.array(self.residuals_u)[series]
        # The margin lets a contour grow that is, so far, a single row.
        distance = _distances(counts, self.mean, self.covariance + 0.15 * np.eye(2))
        kept = np.flatnonzero(
            (distance <= reach**2) & (mass > LIGHTEST_ION_U) | (distance == distance.min())
        )
        kept = kept[np.argsort(distance[kept])[:MAX_DRAWN]]
        kept = kept[np.argsort(mass[kept])]
        mass, offsets, abundances = mass[kept], np.zeros((len(kept), 1)), np.ones((len(kept), 1))
        if self.formulas:
            patterns = chain_patterns(self.formulas[0], self.signature, mass)
            offsets = patterns.offsets - (0 if self.resolved else patterns.mean_offsets[:, None])
            abundances = patterns.abundances
        masses = mass[:, None] + offsets
        average = (masses * abundances).sum(axis=1) / abundances.sum(axis=1)
        lattice = Lattice(a[kept], b[kept], series[kept], average, masses, abundances)
        model = Model(lattice, self.response, (0.0, 0.0, self.bend, 0.0, 0.0))
        return model, counts[kept], self.amounts(counts[kept], lattice)

    def steps_within(self, reach: float) -> Floats:
        """The changes of both counts up to `reach` standard deviations, the shortest first."""
        distances = _distances(STEPS, np.zeros(2), self.covariance)
        return STEPS[np.argsort(distances)[: int((distances < reach**2).sum())]]

    def amounts(self, counts: Floats, lattice: Lattice) -> Floats:
        """The ions of the compositions with these `counts`, by the normal distribution."""
        density = np.exp(-0.5 * _distances(counts, self.mean, self.covariance)) + 1e-12
        density /= 2 * np.pi * np.sqrt(np.linalg.det(self.covariance))
        return np.asarray(density * np.array(self.ions)[lattice.ion_type])


@dataclass(frozen=True, eq=False)
class ContourFit:
    """A contour held against the spectrum, with the smooth `amounts` of its drawn compositions."""

    contour: Contour
    model: Model
    amounts: Floats
    comparison: Comparison

    @cached_property
    def misfit(self) -> float:
        """The sum of all differences from the spectrum, in counts."""
        return _misfit(self.comparison.observation, self.comparison.model)

    @property
    def contrast(self) -> float:
        """How much the misfit grows, as a share of the ions, if the model is moved by a few u.

        A contour so wide that it has a peak at every mass fits any dense background, anywhere.
        """
        observation, below = self.comparison.observation, running_sums(self.comparison.model)
        moved = (
            np.diff(np.interp(observation.edges + steps * ISOTOPE_STEP_U, observation.edges, below))
            for steps in CONTRAST_STEPS
        )
        misfit = np.mean([_misfit(observation, each) for each in moved])
        return float((misfit - self.misfit) / (below[-1] + TINY))


def start_contour(
    crowded: CrowdedRange,
    observation: Observation,
    units_u: tuple[float, float],
    formulas: tuple[Formula, ...],
) -> ContourFit:
    """The contour around the peak whose neighbours, one unit of each kind away, are tallest."""
    steps = (np.indices((3, 3)).reshape(2, -1).T - 1) @ units_u
    density = moving_mean(observation.counts / np.diff(observation.edges), BINS_PER_WIDTH)
    around = np.interp(crowded.peaks.mz[:, None] + steps, observation.mz, density, 0, 0)
    heights = np.sort(around, axis=1)[:, 1:-2].mean(axis=1)
    top = float(crowded.peaks.mz[heights.argmax()])
    ions = max(float(heights.max()), TINY) * crowded.response.width_at(top)
    if formulas and crowded.resolved:
        patterns = chain_patterns(formulas[0], "", np.array([top]))
        top -= float(patterns.offsets[0, patterns.abundances.argmax()])
        ions /= float(patterns.abundances.max())
    contour = Contour(
        units_u,
        (top,),
        (ions * 2 * np.pi * FIRST_SPREAD**2,),
        np.zeros(2),
        FIRST_SPREAD**2 * np.eye(2),
        crowded.response,
        crowded.resolved,
        formulas,
    )
    for _ in range(2):  # a wide contour outgrows the compositions that were first drawn
        contour = _maximised(contour, observation, SEARCHED).contour
    return _maximised(_with_best_isotopes(contour, observation, False), observation, SEARCHED)


def settle_contour(found: ContourFit) -> ContourFit:
    """With the masses and the peaks refined, and any further series added."""
    observation = found.comparison.observation
    contour = _with_best_isotopes(_refined(found.contour, observation), observation, True)
    found = _maximised(contour, observation, WHOLE, smooth=True)
    while len(found.contour.ions) < MAX_SERIES and (wider := _with_series(found)):
        found = wider
    return _maximised(_refined(found.contour, observation), observation, WHOLE, smooth=True)


def fit_contour(found: ContourFit) -> Fit:
    """The ions of each composition in the acquired range, as far as the spectrum shows them."""
    observation = found.comparison.observation
    inside = (found.model.mz > observation.edges[0]) & (found.model.mz < observation.edges[-1])
    inside |= not inside.any()
    model, smooth, weights = found.model.only(inside), found.amounts[inside], observation.weights
    equations = NormalEquations(model.matrix(observation, weights), model.lattice.average_mz)
    amounts = smooth
    for number in range(TAIL_ROUNDS):
        if number % 2:
            observation = levelled(observation, equations, weights, amounts)
        amounts = equations.solve(observation.counts * weights, smooth, SCATTER * smooth)
        # What stands far above the contour is a foreign peak.
        amounts = np.where(amounts > MAX_GAIN * smooth, smooth, amounts)
        smooth = _adapted(model.lattice, found.amounts[inside], amounts)
    return Fit.of(model, observation, equations, weights, amounts)


def _maximised(
    contour: Contour,
    observation: Observation,
    reach: float,
    rounds: int = ROUNDS,
    smooth: bool = False,
) -> ContourFit:
    """Fit the mean, the covariance and the ions; with `smooth`, broad departures from them too."""
    model, counts, amounts = contour.drawn(reach)
    lattice, matrix = model.lattice, model.matrix(observation)
    floor = observation.noise + 0.2 / observation.weights
    for _ in range(rounds):
        ratio = (observation.counts + floor) / (counts_of(matrix, amounts) + floor)
        shared = amounts * (1 + matrix @ (ratio.clip(0, MAX_GAIN) - 1)).clip(1e-3)
        ions = np.bincount(lattice.ion_type, shared, len(contour.ions))
        contour = replace(
            contour,
            ions=tuple(ions.tolist()),
            mean=np.average(counts, axis=0, weights=shared),
            covariance=np.cov(counts.T, aweights=shared, ddof=0) + 0.02 * np.eye(2),
        )
        amounts = contour.amounts(counts, lattice)
        if smooth:
            amounts = _adapted(lattice, amounts, shared)
        amounts *= ions.sum() / amounts.sum()
    return ContourFit(contour, model, amounts, Comparison(observation, counts_of(matrix, amounts)))


def _adapted(lattice: Lattice, expected: Floats, seen: Floats) -> Floats:
    """The `expected` amounts, times the ratio of those `seen` to them among the neighbours."""
    more, less = (
        gaussian_filter(lattice.matrix(each), SMOOTHING, mode="constant")
        for each in (seen, expected)
    )
    return np.asarray(expected * (more / (less + TINY))[lattice.a, lattice.b])


def _with_best_isotopes(contour: Contour, observation: Observation, with_formulas: bool) -> Contour:
    """With the monoisotopic peak, the signature and perhaps the formula that fit best."""
    if not (contour.formulas and contour.resolved):
        return contour
    mass, reach = contour.residuals_u[0] + contour.mean @ contour.units_u, sum(contour.units_u)
    window = observation_between(
        observation, *(mass + max(reach, WINDOW_U / 2) * np.array([-1, 1]))
    )

    def misfit(tried: Contour) -> float:
        found = _maximised(tried, window, SEARCHED - 1, ROUNDS // 2)
        return SIGNATURES[tried.signature] * found.misfit

    def centre(signature: str) -> float:
        return float(
            chain_patterns(contour.formulas[0], signature, np.array([mass])).mean_offsets[0]
        )

    options, slide = [], _slide(contour)
    for signature in SIGNATURES:
        for steps in round(centre(contour.signature) - centre(signature)) + np.arange(-1, 2):
            residuals = tuple(float(each + steps * ISOTOPE_STEP_U) for each in contour.residuals_u)
            moved_u = steps * ISOTOPE_STEP_U + centre(signature) - centre(contour.signature)
            mean = contour.mean - moved_u * slide
            options.append(replace(contour, signature=signature, residuals_u=residuals, mean=mean))
    best, formulas = min(options, key=misfit), contour.formulas
    if not with_formulas:
        return best
    turned = (replace(best, formulas=formulas[n:] + formulas[:n]) for n in range(len(formulas)))
    return min(turned, key=misfit)


def _slide(contour: Contour) -> Floats:
    """The change in the mean counts that moves every cluster up by 1 u; 0 if there is none.

    Where neighbouring compositions overlap, it makes up for another choice of the isotopes.
    """
    steps = contour.steps_within(SEARCHED - 1)
    masses = np.abs(steps @ contour.units_u)
    steps = steps[(masses > ISOTOPE_STEP_U / 2) & (masses < ISOTOPE_REACH_U)]
    return steps[0] / (steps[0] @ contour.units_u) if len(steps) else np.zeros(2)


def _refined(contour: Contour, observation: Observation) -> Contour:
    model, counts, _ = contour.drawn(SEARCHED - 1)
    model = refine(model, observation, MEASURED_MASSES, steps=3)
    offset, _, bend, *units = model.errors
    corner = counts[0] - [model.lattice.a[0], model.lattice.b[0]]
    return replace(
        contour,
        units_u=(contour.units_u[0] + units[0], contour.units_u[1] + units[1]),
        residuals_u=tuple(float(each + offset - corner @ units) for each in contour.residuals_u),
        response=model.response,
        bend=bend,
    )


def _with_series(found: ContourFit) -> ContourFit | None:
    """With the same contour once more, at the distance where it takes up most of what is left."""
    contour, observation = found.contour, found.comparison.observation
    if found.comparison.unassigned.sum() < MIN_SERIES_SHARE / 2 * contour.ions[0]:
        return None
    step = contour.response.width_at(contour.response.centre_mz) / BINS_PER_WIDTH
    edges = even_steps(observation.edges[0], step, int(np.ptp(observation.edges) / step))
    first = found.model.matrix(observation).T @ (
        found.amounts * (found.model.lattice.ion_type == 0)
    )
    own, rest = (
        np.diff(np.interp(edges, observation.edges, running_sums(each)))
        for each in (first, np.minimum(found.comparison.rest, first.max()))
    )
    lags = 2 * len(own) - 1  # by hand, since importing scipy.signal slows every process's start
    size = fft.next_fast_len(lags, real=True)
    correlation = fft.irfft(fft.rfft(rest, size) * fft.rfft(own[::-1], size), size)[:lags]
    shares = correlation / (own @ own + TINY)
    shares[np.abs(np.arange(len(shares)) + 1 - len(own)) * step > MAX_SERIES_SHIFT_U] = 0
    place, share = apex_at(shares, int(shares.argmax()))
    if share < MIN_SERIES_SHARE:
        return None
    wider = replace(
        contour,
        residuals_u=(*contour.residuals_u, contour.residuals_u[0] + (place + 1 - len(own)) * step),
        ions=(*contour.ions, share * contour.ions[0]),
    )
    tried = _maximised(wider, observation, WHOLE, smooth=True)
    return tried if found.misfit - tried.misfit > tried.contour.ions[-1] / 4 else None


def _distances(counts: Floats, mean: Floats, covariance: Floats) -> Floats:
    """The squares of the Mahalanobis distances."""
    apart = counts - mean
    return np.asarray((apart @ np.linalg.inv(covariance) * apart).sum(axis=1))


def _misfit(observation: Observation, model: Floats) -> float:
    return float(np.abs(moving_mean(observation.counts - model, BINS_PER_WIDTH)).sum())
