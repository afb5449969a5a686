"""The compositions of a copolymer as an instrument draws them, and the fit of how it does.

Every composition's isotope pattern is drawn with the learned peak shape, so one fit covers what
Staal (2005, sections 6.2.3 to 6.2.5) corrects step by step.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from processing.fit.comparison import Comparison
from processing.fit.copolymer.baseline import STIFFNESS, baseline_pieces, tempered
from processing.fit.copolymer.lattice import MIN_ABUNDANCE, Lattice
from processing.fit.design import Design, Sticks
from processing.fit.hypothesis import Response
from processing.fit.observation import BINS_PER_WIDTH, Observation
from processing.fit.peak_shape import SEGMENTS, shape_penalty
from processing.fit.refine import LONGEST_STEP, SETTLED_STEP, usual_misfit
from processing.fit.solver import Matrix, NormalEquations
from processing.numerics.arrays import TINY, Floats, Indices, Mask, running_sums

# How far each error of position is expected to be from zero, as a standard deviation: an offset in
# u, a slope and a bend of the axis (relative), and the masses of the units A and B in u.
KNOWN_MASSES = (1.0, 1e-4, 3e-4, 1e-9, 1e-9)
MEASURED_MASSES = (1.0, 1e-9, 3e-4, 1.0, 1.0)
WIDTH_SPREAD, EXPONENT_SPREAD = 1.0, 0.3  # the same for the logarithm of the width, and its growth
BASELINE_KNOTS = 10  # while the peaks are refined
AREA_REACH = 0.04  # of m/z, to each side; holds many peaks, yet little of the distribution
CLUSTER_REACH_U = 10.0  # a composition this far outside a range still has isotopes in it
REFINED_COMPOSITIONS, REFINED_STRETCHES = 700, 4  # at most
CONTOUR_TAIL = 0.01  # share of the ions at each end, where a fit is not judged
COMPOSITIONS_AT_ONCE = 1000  # drawing takes several times the memory of the finished matrix


@dataclass(frozen=True, eq=False)
class Model:
    """A lattice whose peaks are seen too high by `errors`, in the order of `KNOWN_MASSES`."""

    lattice: Lattice
    response: Response
    errors: tuple[float, ...] = (0.0,) * len(KNOWN_MASSES)

    @cached_property
    def levers(self) -> Floats:
        """How far each error moves each composition, in u; shape (compositions, errors)."""
        lattice, centre = self.lattice, self.response.centre_mz
        apart = lattice.average_mz - centre
        return np.array([np.ones(len(apart)), apart, apart**2 / centre, lattice.a, lattice.b]).T

    @cached_property
    def shifts_u(self) -> Floats:
        """How far above its calculated m/z each composition is seen."""
        return np.asarray(self.levers @ self.errors)

    @property
    def mz(self) -> Floats:
        """The centre of each composition's isotope cluster, as it is seen."""
        return self.lattice.average_mz + self.shifts_u

    @property
    def sticks(self) -> Sticks:
        """The isotope peaks of all compositions."""
        row, column = np.nonzero(self.lattice.abundances > MIN_ABUNDANCE)
        mz = self.lattice.masses[row, column] + self.shifts_u[row]
        width = self.response.blurred_width(mz)
        return Sticks(row, mz, self.lattice.abundances[row, column], width)

    def only(self, which: Mask | Indices) -> "Model":
        """With these compositions alone."""
        return replace(self, lattice=self.lattice[which])

    def reaching(self, span: tuple[float, float]) -> "Model":
        """With the compositions that have isotopes in this range of m/z, or else the nearest."""
        outside = np.abs(self.mz - np.clip(self.mz, *span))
        return self.only(outside <= max(CLUSTER_REACH_U, outside.min()))

    def scaled(self, error: float) -> "Model":
        """On an axis that is higher by this relative error."""
        more = np.array([error * self.response.centre_mz, error, 0, 0, 0])
        return replace(self, errors=tuple((more + self.errors).tolist()))

    def matrix(self, observation: Observation, weights: Floats | None = None) -> Matrix:
        """The share of each composition's ions in each bin, times the bin's weight if given."""
        count, parts = len(self.lattice), []
        for rows in np.array_split(np.arange(count), count // COMPOSITIONS_AT_ONCE + 1):
            sticks = self.only(rows).sticks
            design = Design(sticks, len(rows), self.response.shape, observation.edges)
            parts.append(design.matrix if weights is None else design.weighted(weights))
        return parts[0] if len(parts) == 1 else sparse.csr_array(sparse.vstack(parts))


@dataclass(frozen=True, eq=False)
class Fit:
    """The ions of each composition of a model, with their standard uncertainties."""

    model: Model
    comparison: Comparison
    amounts: Floats
    uncertainties: Floats

    @classmethod
    def of(
        cls,
        model: Model,
        observation: Observation,
        equations: NormalEquations,
        weights: Floats,
        amounts: Floats,
    ) -> "Fit":
        """From the solution of `equations`, which hold the `weights` of the bins."""
        counts = counts_of(equations.design, amounts) / weights
        variance = np.maximum(
            observation.noise**2,
            BINS_PER_WIDTH * np.minimum(np.abs(observation.counts - counts), counts) ** 2,
        )
        errors = np.sqrt(equations.design.power(2) @ (variance * weights**2)) / equations.diagonal
        # A composition that the fit holds near zero is no more uncertain than that.
        return cls(model, Comparison(observation, counts), amounts, np.minimum(errors, amounts))

    @property
    def by_area(self) -> Floats:
        """The amounts, scaled so that the model has the spectrum's own area around each one.

        They differ from the fitted ones where the peak shape or the baseline does not hold.
        """
        comparison, mz = self.comparison, self.model.mz
        rest = comparison.observation.counts - comparison.model - comparison.unassigned
        start, stop = (
            comparison.observation.mz.searchsorted(mz * (1 + side * AREA_REACH)) for side in (-1, 1)
        )
        left, fitted = (
            below[stop] - below[start] for below in map(running_sums, (rest, comparison.model))
        )
        return np.asarray(self.amounts * (1 + (left / (fitted + TINY)).clip(-1, 1)))

    @property
    def share_of_squares(self) -> float:
        """The explained share of the signal's sum of squares, where 98 % of the ions lie."""
        observation, counts = self.comparison.observation, self.comparison.model
        own = slice(*self.comparison.middle_bins(CONTOUR_TAIL))
        signal, rest = observation.counts[own], (observation.counts - counts)[own]
        return max(1 - float(rest @ rest / (signal @ signal)), 0.0) if signal.any() else 0.0


def refine(model: Model, observation: Observation, spreads: tuple[float, ...], steps: int) -> Model:
    """The model with the positions, peak width and peak shape that fit best.

    Gauss-Newton steps with the amounts solved afresh at each (variable projection; Kaufman, BIT 15
    (1975) 49). `spreads` are the expected sizes of the errors of position.
    """
    own = np.array([*spreads, WIDTH_SPREAD, EXPONENT_SPREAD])
    penalty = np.diag(np.append(own**-2.0, np.zeros(2 * SEGMENTS)))
    penalty[len(own) :, len(own) :] = shape_penalty()
    whole, (model, weights) = model.lattice, _thinned(model, observation)
    for _ in range(steps):
        response = model.response
        now = np.array([*model.errors, 0, response.exponent - 1, *response.shape.stretches])
        now[0] = 0
        curvature, slope, amounts = _linearised(model, observation, weights)
        if not amounts.any():
            break
        curvature += penalty
        norm = np.diag(curvature) ** -0.5
        scaled = curvature * norm * norm[:, None] + 1e-9 * np.eye(len(norm))
        step = norm * np.linalg.solve(scaled, norm * (slope - penalty @ now))
        moves, widens, reshapes = np.split(step, [len(spreads), len(own)])
        moved_u = np.sqrt(np.average((model.levers @ moves) ** 2, weights=amounts))
        size = max(
            moved_u / response.width_at(response.centre_mz),
            abs(widens[0]),
            0.4 * np.abs(np.append(reshapes, widens[1])).max(),
        )
        part = 1 / max(size / LONGEST_STEP, 1)
        response = replace(
            response,
            log_width=float(response.log_width + part * widens[0]),
            exponent=float(response.exponent + part * widens[1]),
            shape=response.shape.stretched(part * reshapes),
        )
        model = Model(model.lattice, response, tuple((model.errors + part * moves).tolist()))
        if size < SETTLED_STEP:
            break
    return replace(model, lattice=whole)


def _thinned(model: Model, observation: Observation) -> tuple[Model, Floats]:
    """A few stretches from all over the range, which say as much of the peaks as the whole.

    It gives the compositions that reach into them, and weights that are zero for all other bins.
    """
    mz = model.mz
    stride = len(mz) // REFINED_COMPOSITIONS + 1
    bounds = np.quantile(mz, np.linspace(0, 1, REFINED_STRETCHES * stride + 1)[1:-1])

    def is_chosen(places: Floats) -> Mask:
        return np.asarray(bounds.searchsorted(places) % stride == stride // 2)

    near = is_chosen(mz - CLUSTER_REACH_U) | is_chosen(mz) | is_chosen(mz + CLUSTER_REACH_U)
    return model.only(near), observation.weights * is_chosen(observation.mz)


def _linearised(
    model: Model, observation: Observation, weights: Floats
) -> tuple[Floats, Floats, Floats]:
    """The curvature and slope of chi-squared / 2, and the amounts."""
    response, sticks = model.response, model.sticks
    design = Design(sticks, len(model.lattice), response.shape, observation.edges)
    equations = NormalEquations(design.weighted(weights), model.lattice.average_mz)
    amounts = solve_evenly(equations, observation.counts * weights)
    counts = counts_of(design.matrix, amounts)
    widening = np.array(response.widening(sticks.mz)).T
    bins, jacobian = design.derivatives(
        amounts, model.levers[sticks.species], widening, np.empty((len(sticks.mz), 0))
    )
    misfit = ((observation.counts - counts) * weights)[bins]
    scale = usual_misfit(misfit, (counts * weights)[bins])
    # The baseline is as free as the amounts, or else the peaks' feet would be fitted to its error.
    pieces = baseline_pieces(observation, BASELINE_KNOTS)[:, bins].toarray().T
    columns = np.column_stack([pieces, jacobian, misfit]) * weights[bins, None]
    columns[:, -1] = tempered(misfit, max(scale, 1.0))
    products = columns.T @ columns
    products -= equations.absorbed(equations.design[:, bins] @ columns, amounts > 0)
    own, shared = (
        products[:BASELINE_KNOTS, :BASELINE_KNOTS],
        products[:BASELINE_KNOTS, BASELINE_KNOTS:],
    )
    own = own + np.diag(STIFFNESS * (columns[:, :BASELINE_KNOTS] ** 2).sum(axis=0) + TINY)
    products = products[BASELINE_KNOTS:, BASELINE_KNOTS:] - shared.T @ np.linalg.solve(own, shared)
    products /= scale**2 * BINS_PER_WIDTH  # the bins of one peak miss it alike
    return products[:-1, :-1], products[:-1, -1], amounts


def counts_of(matrix: Matrix, amounts: Floats) -> Floats:
    """What these amounts put in each bin of a matrix with the shape (compositions, bins)."""
    return np.asarray(matrix.T @ amounts)


def solve_evenly(equations: NormalEquations, target: Floats) -> Floats:
    """Amounts with a slight pull to zero, which shares ions evenly among isobars."""
    return equations.solve(target, np.zeros(len(equations.diagonal)), 30 / equations.diagonal**0.5)
