"""Levey-Jennings charts of a reference standard, with Westgard's rules and a CUSUM.

Westgard et al., Clin. Chem. 27 (1981) 493; Page, Biometrika 41 (1954) 100. Over five charts the
rules together would reject one good run in fifteen, so they mark points and raise no alarm. The
alarm is the CUSUM's, or that of a single point very far out.
"""

from collections.abc import Sequence

import numpy as np
from msgspec import structs
from scipy.special import ndtri, stdtr

from processing.model.basis import Basis, adduct_mass, as_chains, common_basis, on_basis
from processing.model.record import Record
from processing.model.result import Result
from processing.numerics.arrays import Floats
from processing.workflows.quantities import CHARTED, DISPERSITY, M_N, Quantity

# In standard deviations; set for two sigmas within five runs and under one false alarm in 100.
CUSUM_SLACK, CUSUM_LIMIT, SINGLE_LIMIT = 1.0, 3.4, 3.8
CUSUM_CEILING = CUSUM_LIMIT + 2  # so that an alarm ends soon after its cause
SAME_POLYMER = 0.01  # relative, in the repeat mass; more than an axis drifts
SMALLEST_SD = 1e-5  # relative; results are rounded


class Point(Record, frozen=True, kw_only=True):
    """One run on a chart. `z` is its distance from the mean in standard deviations.

    `is_guide` is set for the runs of the reference period, and `rules` are the Westgard rules
    broken. `reported` is the result's own figure, and `value` that on the chart's basis.
    `assumed_adduct_mass` is what was taken off for an unknown cation, in u.
    """

    seq: int | None
    value: float
    is_guide: bool
    z: float | None = None
    cusum: float | None = None
    rules: tuple[str, ...] = ()
    alarm: bool = False
    reported: float | None = None
    assumed_adduct_mass: float | None = None


class Chart(Record, frozen=True, kw_only=True):
    """The runs of one quantity.

    `levels` lie at -3 to +3 standard deviations; there are none during the reference period.
    Averages have a `basis`, which is that of all points.
    """

    quantity: str
    label: str
    unit: str
    levels: tuple[float, ...]
    points: tuple[Point, ...]
    basis: Basis | None = None

    @property
    def title(self) -> str:
        """The label, with the basis if the quantity has one."""
        if self.basis is None:
            return self.label
        return f"{self.label} of the {'chains' if self.basis == 'neutral' else 'ions'}"

    @property
    def in_alarm(self) -> bool:
        """Whether the latest run is out of control."""
        return bool(self.points) and self.points[-1].alarm


def control_charts(results: Sequence[Result], reference_runs: int) -> list[Chart]:
    """A Levey-Jennings chart for each charted quantity of results in order of acquisition.

    The first `reference_runs` that did not fail fix the limits.
    """
    results = own_polymer(results, reference_runs)
    basis, usual_u = _basis(results, reference_runs)
    converted = [_converted(each, basis, usual_u) for each in results]
    return [
        _chart(quantity, results, converted, reference_runs, basis)
        if quantity in (M_N, DISPERSITY)
        else _chart(quantity, results, results, reference_runs, None)
        for quantity in CHARTED
    ]


def own_polymer(results: Sequence[Result], reference_runs: int) -> list[Result]:
    """The runs that hold the standard, each with the figures of that polymer alone."""
    # Another polymer on the spot says nothing about the instrument.
    own = [each for each in results if not _is_foreign(each)]
    repeats = sorted(each.repeat.mass for each in own[:reference_runs] if each.repeat)
    return [_one_polymer(each, repeats[len(repeats) // 2]) for each in own] if repeats else own


def _basis(results: Sequence[Result], reference_runs: int) -> tuple[Basis, float | None]:
    """The basis of the reference period, and the mean mass of its cations in u if that is known."""
    usable = [
        (each.distribution, each.series)
        for each in results
        if each.distribution and each.qc.verdict != "fail"
    ][:reference_runs]
    known = [mass for each in usable if (mass := adduct_mass(*each)) is not None]
    usual_u = round(float(np.mean(known)), 3) if known else None
    return common_basis(found for found, _ in usable), usual_u


def _converted(result: Result, basis: Basis, usual_u: float | None) -> Result:
    """The result with its averages on this basis, or without any.

    A run that does not show its cation, as on a drifting axis, is taken to have the standard's
    usual one. That compares its ions with those of the reference period.
    """
    found = on_basis(result, basis)
    if found is None and result.distribution and basis == "neutral" and usual_u is not None:
        found = as_chains(result.distribution, usual_u)
    return structs.replace(result, distribution=found)


def _one_polymer(result: Result, repeat_u: float) -> Result:
    """The result with the averages and S/N of its polymer with this repeat, if it has several.

    The averages over all of them would follow a contaminant, and not the instrument.
    """
    own = [
        each for each in result.components if abs(each.repeat.mass / repeat_u - 1) < SAME_POLYMER
    ]
    if len(result.components) < 2 or not own:
        return result
    number = result.components.index(own[0])
    return structs.replace(
        result,
        repeat=own[0].repeat,
        distribution=own[0].distribution,
        series=tuple(each for each in result.series if each.component == number),
    )


def _is_foreign(result: Result) -> bool:
    """A repeat that fits no unit may be the right one on an axis that has drifted."""
    is_named = bool(result.copolymer or (result.repeat and result.repeat.formula))
    return is_named and any(each.check == "unexpected_repeat" for each in result.qc.findings)


def _chart(
    quantity: Quantity,
    results: Sequence[Result],
    converted: Sequence[Result],
    reference_runs: int,
    basis: Basis | None,
) -> Chart:
    """The chart of the `converted` results, which are the same runs on the chart's basis."""
    usable: list[Point] = []
    for result, charted in zip(results, converted, strict=True):
        value, own, found = quantity.of(charted), result.distribution, charted.distribution
        unfit_as_reference = len(usable) < reference_runs and result.qc.verdict == "fail"
        if value is not None and not unfit_as_reference and (value > 0 or not quantity.merit):
            assumed_u = found.adduct_mass if found and own and own.basis == "ion" else None
            usable.append(
                Point(
                    seq=result.seq,
                    value=value,
                    is_guide=True,
                    reported=quantity.of(result),
                    assumed_adduct_mass=assumed_u,
                )
            )
    points = usable[:reference_runs]
    levels: tuple[float, ...] = ()
    if len(usable) >= reference_runs:
        values = np.array([each.value for each in usable])
        values = np.log(values) if quantity.merit else values
        mean = float(values[:reference_runs].mean())
        sd = max(float(values[:reference_runs].std(ddof=1)), SMALLEST_SD * max(abs(mean), 1.0))
        lines = mean + sd * np.arange(-3, 4)
        levels = tuple((np.exp(lines) if quantity.merit else lines).tolist())
        z = (values[reference_runs:] - mean) / sd
        sums, alarms = cusum(z, reference_runs, quantity.merit)
        points += [
            structs.replace(
                point,
                is_guide=False,
                z=round(float(z[n]), 2),
                cusum=round(sums[n], 2),
                rules=westgard_rules(z[: n + 1]),
                alarm=alarms[n],
            )
            for n, point in enumerate(usable[reference_runs:])
        ]
    return Chart(
        quantity=quantity.name,
        label=quantity.label,
        unit=quantity.unit,
        levels=levels,
        points=tuple(points),
        basis=basis,
    )


def cusum(z: Floats, reference_runs: int, only_decline: bool) -> tuple[list[float], list[bool]]:
    """The cumulative sum of standard scores `z` after each run, and whether it is an alarm.

    Of the upward and the downward sum it gives the larger, with its sign.
    """
    # The reference period only estimates the mean and deviation, so z is Student's t, not normal.
    tail = stdtr(reference_runs - 1, -np.abs(z) / np.sqrt(1 + 1 / reference_runs))
    normal = -np.sign(z) * ndtri(np.maximum(tail, 1e-300))
    up = down = 0.0
    sums, alarms = [], []
    for each in normal.tolist():
        up = 0.0 if only_decline else min(max(up + each - CUSUM_SLACK, 0.0), CUSUM_CEILING)
        down = min(max(down - each - CUSUM_SLACK, 0.0), CUSUM_CEILING)
        sums.append(up if up >= down else -down)
        alarms.append(
            max(up, down) > CUSUM_LIMIT or (-each if only_decline else abs(each)) > SINGLE_LIMIT
        )
    return sums, alarms


def westgard_rules(z: Floats) -> tuple[str, ...]:
    """The rules that the last of these runs breaks."""

    def in_a_row(count: int, beyond: float) -> bool:
        return len(z) >= count and bool((z[-count:] > beyond).all() or (z[-count:] < -beyond).all())

    broken = {
        "1_2s": in_a_row(1, 2),
        "1_3s": in_a_row(1, 3),
        "2_2s": in_a_row(2, 2),
        "R_4s": len(z) > 1 and z[-2:].max() > 2 and z[-2:].min() < -2,
        "4_1s": in_a_row(4, 1),
        "10_x": in_a_row(10, 0),
    }
    return tuple(name for name, is_broken in broken.items() if is_broken)
