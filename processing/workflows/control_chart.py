"""Levey-Jennings charts of a reference standard, with Westgard's rules and a CUSUM.

Westgard et al., Clin. Chem. 27 (1981) 493; Page, Biometrika 41 (1954) 100. Over five charts the
rules together would reject one good run in fifteen, so they mark points and raise no alarm. The
alarm is the CUSUM's, or that of a single point very far out.
"""

from collections.abc import Sequence

import numpy as np
from msgspec import structs
from scipy.special import ndtri, stdtr

from processing.model.result import Record, Result
from processing.numerics.arrays import Floats
from processing.workflows.quantities import CHARTED, Quantity

# In standard deviations; set for two sigmas within five runs and under one false alarm in 100.
CUSUM_SLACK, CUSUM_LIMIT, SINGLE_LIMIT = 1.0, 3.4, 3.8
CUSUM_CEILING = CUSUM_LIMIT + 2  # so that an alarm ends soon after its cause
SAME_POLYMER = 0.01  # relative, in the repeat mass; more than an axis drifts
SMALLEST_SD = 1e-5  # relative; results are rounded


class Point(Record, frozen=True, kw_only=True):
    """One run on a chart. `z` is its distance from the mean in standard deviations.

    `is_guide` is set for the runs of the reference period, and `rules` are the Westgard rules
    broken.
    """

    seq: int | None
    value: float
    is_guide: bool
    z: float | None = None
    cusum: float | None = None
    rules: tuple[str, ...] = ()
    alarm: bool = False


class Chart(Record, frozen=True, kw_only=True):
    """The runs of one quantity.

    `levels` lie at -3 to +3 standard deviations; there are none during the reference period.
    """

    quantity: str
    label: str
    unit: str
    levels: tuple[float, ...]
    points: tuple[Point, ...]

    @property
    def in_alarm(self) -> bool:
        """Whether the latest run is out of control."""
        return bool(self.points) and self.points[-1].alarm


def control_charts(results: Sequence[Result], reference_runs: int) -> list[Chart]:
    """A Levey-Jennings chart for each charted quantity of results in order of acquisition.

    The first `reference_runs` that did not fail fix the limits.
    """
    # Another polymer on the spot says nothing about the instrument.
    results = [each for each in results if not _is_foreign(each)]
    repeats = sorted(each.repeat.mass for each in results[:reference_runs] if each.repeat)
    if repeats:
        results = [_one_polymer(each, repeats[len(repeats) // 2]) for each in results]
    return [_chart(quantity, results, reference_runs) for quantity in CHARTED]


def _one_polymer(result: Result, repeat_u: float) -> Result:
    """The result with the averages and S/N of its polymer with this repeat, if it has several.

    The averages over all of them would follow a contaminant, and not the instrument.
    """
    own = [
        each for each in result.components if abs(each.repeat.mass / repeat_u - 1) < SAME_POLYMER
    ]
    if len(result.components) < 2 or not own:
        return result
    return structs.replace(result, repeat=own[0].repeat, distribution=own[0].distribution)


def _is_foreign(result: Result) -> bool:
    """A repeat that fits no unit may be the right one on an axis that has drifted."""
    is_named = bool(result.copolymer or (result.repeat and result.repeat.formula))
    return is_named and any(each.check == "unexpected_repeat" for each in result.qc.findings)


def _chart(quantity: Quantity, results: Sequence[Result], reference_runs: int) -> Chart:
    usable: list[tuple[int | None, float]] = []
    for result in results:
        value = quantity.of(result)
        unfit_as_reference = len(usable) < reference_runs and result.qc.verdict == "fail"
        if value is not None and not unfit_as_reference and (value > 0 or not quantity.merit):
            usable.append((result.seq, value))
    points = [Point(seq=seq, value=value, is_guide=True) for seq, value in usable[:reference_runs]]
    levels: tuple[float, ...] = ()
    if len(usable) >= reference_runs:
        values = np.array([value for _, value in usable])
        values = np.log(values) if quantity.merit else values
        mean = float(values[:reference_runs].mean())
        sd = max(float(values[:reference_runs].std(ddof=1)), SMALLEST_SD * max(abs(mean), 1.0))
        lines = mean + sd * np.arange(-3, 4)
        levels = tuple((np.exp(lines) if quantity.merit else lines).tolist())
        z = (values[reference_runs:] - mean) / sd
        sums, alarms = cusum(z, reference_runs, quantity.merit)
        points += [
            Point(
                seq=seq,
                value=value,
                is_guide=False,
                z=round(float(z[n]), 2),
                cusum=round(sums[n], 2),
                rules=westgard_rules(z[: n + 1]),
                alarm=alarms[n],
            )
            for n, (seq, value) in enumerate(usable[reference_runs:])
        ]
    return Chart(
        quantity=quantity.name,
        label=quantity.label,
        unit=quantity.unit,
        levels=levels,
        points=tuple(points),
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
