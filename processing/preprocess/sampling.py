"""Recover how a spectrum was sampled, and by which kind of mass analyser.

Every later step sees a `Trace`, whose entries count ions. That is how the analyser's own Jacobian
comes to be applied exactly once, whatever the export did.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from processing.errors import UnreadableError
from processing.model.limits import MAX_INTENSITY, MAX_MZ, MAX_POINTS, require_points_within_limit
from processing.model.method import Input
from processing.model.result import Sampling
from processing.model.spectrum import Analyser, Spectrum
from processing.numerics.arrays import Floats, Indices, median, moving_mean
from processing.preprocess.peak_list import draw_peaks
from processing.preprocess.row_spacing import MIN_PROFILE_POINTS, is_full_grid, looks_like_peak_list

MAX_FILL_FACTOR, ALWAYS_FILLED = 100, 3_000_000  # how far dropped zeros may swell a file
STEP_CHUNKS = 24  # stretches of the axis in which the row spacing is measured
STEP_ROWS = 1024  # of each stretch
# An analyser samples evenly in its own variable, so its steps in m/z grow as m/z to this power:
# flight time goes as m^1/2, an Orbitrap's frequency as m^-1/2 and the cyclotron frequency as 1/m.
STEP_EXPONENTS: dict[Analyser, float] = {
    "scanning": 0.0,
    "time_of_flight": 0.5,
    "orbitrap": 1.5,
    "ft_icr": 2.0,
}
EXPONENT_TOLERANCE = 0.2  # under half the distance between any two of those
STEP_TOLERANCE = 0.15  # relative; a stretch whose step is further off the trend has too few rows
GAP_BLOCK_ROWS = 128
GLITCH_FRACTION = 0.002  # fewer missing samples than this are glitches, not dropped zeros
REPEATED_SHARE = 0.2  # of the rows repeat the m/z before, where rounding hides the steps
REPEATS = "its m/z column repeats too often to be an axis; export it with more decimals"


@dataclass(frozen=True)
class Trace:
    """Ion counts in adjoining intervals, and the rising m/z at their centres.

    The intervals are equal in flight time, or in frequency if `sampling` is "even_frequency".
    """

    mz: Floats
    counts: Floats
    sampling: Sampling = "digitiser"
    is_sampling_inferred: bool = False  # from the steps of the axis, as the file does not state it
    jacobian_applied: bool = False  # the file's intensities were taken as ions per unit mass
    rows_mz: Floats | None = None  # the file's own axis, where the trace was interpolated from it
    listed: tuple[Floats, Floats] | None = None  # the peaks, where the trace was drawn from them
    analyser: Analyser = "time_of_flight"  # whose Jacobian the intensities were taken to need
    analyser_source: Literal["steps", "header", "default"] = "default"
    is_flag_overruled: bool = False  # the file says centroids and holds a profile, or the reverse
    is_mz_whole: bool = False  # the file's m/z were rounded to whole numbers
    summed_to_u: float | None = None  # rows with the same rounded m/z were added up
    rows_without_mz: int = 0  # left out, since their m/z is not positive

    @property
    def is_peak_list(self) -> bool:
        """Whether the trace was drawn from a list of peaks, and not measured as a profile."""
        return self.sampling == "peak_list"

    def step_at(self, mz: float) -> float:
        """How far apart the measured points lie at an m/z, in u."""
        axis = self.mz if self.rows_mz is None else self.rows_mz
        index = min(max(int(axis.searchsorted(mz)), 1), len(axis) - 1)
        return float(axis[index] - axis[index - 1])

    @cached_property
    def edges(self) -> Floats:
        """m/z at the boundaries between samples, one more than there are samples."""
        edges = np.empty(len(self.mz) + 1)
        np.add(self.mz[1:], self.mz[:-1], out=edges[1:-1])
        edges[1:-1] *= 0.5
        edges[0], edges[-1] = 2 * self.mz[0] - edges[1], 2 * self.mz[-1] - edges[-2]
        return edges

    def crop(self, mz_min: float | None, mz_max: float | None) -> "Trace":
        """The samples between two m/z; None leaves that end as it is."""
        start, stop = np.searchsorted(self.mz, [mz_min or 0.0, mz_max or np.inf])
        return replace(self, mz=self.mz[start:stop], counts=self.counts[start:stop])


def recover_trace(spectrum: Spectrum, settings: Input = Input()) -> Trace:  # noqa: B008  (frozen)
    """The spectrum as ion counts, however it was exported.

    Dropped zeros are put back, other axes are interpolated, and a peak list is drawn as peaks.
    """
    mz, intensity = _ordered(spectrum)
    precision = _printed_precision(mz)
    is_known_profile = spectrum.sample_interval_ns is not None
    is_judged = settings.kind == "auto" and not is_known_profile
    is_list = (
        looks_like_peak_list(mz, intensity, precision, bool(spectrum.centroided))
        if is_judged
        else settings.kind == "peak_list" and not is_known_profile
    )
    if is_list:
        drawn = draw_peaks(mz, intensity, precision == 1)
        trace = Trace(*drawn, "peak_list", is_sampling_inferred=True, listed=(mz, intensity))
    elif len(mz) < MIN_PROFILE_POINTS:
        raise UnreadableError(f"it has {len(mz)} points, and a profile needs {MIN_PROFILE_POINTS}")
    elif is_known_profile:
        trace = Trace(mz, intensity)
    elif (
        precision
        and np.mean(mz[1:] == mz[:-1]) > REPEATED_SHARE
        and not is_full_grid(mz, precision)
    ):
        trace = _summed(mz, intensity, precision)
    else:
        trace = _from_rows(mz, intensity, precision, spectrum.analyser, settings.jacobian_applied)
    # Even steps of whole units are a grid that was chosen, and were not rounded.
    is_whole = precision == 1 and (is_list or np.ptp(np.diff(mz)) > 0)
    return replace(
        trace,
        is_flag_overruled=is_judged and spectrum.centroided not in (None, is_list),
        is_mz_whole=bool(is_whole),
        rows_without_mz=len(spectrum.mz) - len(mz),
    )


def _summed(mz: Floats, intensity: Floats, precision: float) -> Trace:
    """The ions at each printed m/z, where rounding and dropped zeros hide the digitiser's steps."""
    _require_fillable((mz[-1] - mz[0]) / precision, len(mz))
    ions = np.bincount(np.rint((mz - mz[0]) / precision).astype(np.intp), intensity)
    if len(ions) < MIN_PROFILE_POINTS:
        raise UnreadableError(REPEATS)
    even = mz[0] + precision * np.arange(len(ions))
    trace = _from_rows(even, ions.astype(np.float64), precision, None, jacobian_applied=True)
    return replace(trace, summed_to_u=precision)


def _from_rows(
    mz: Floats, intensity: Floats, precision: float, stated: Analyser | None, jacobian_applied: bool
) -> Trace:
    """The steps of the axis decide on the analyser if they can, and else the `stated` one does."""
    gaps = np.diff(mz)
    centres, steps = _local_steps(mz, gaps, precision)
    shown = _analyser_of(centres, steps)
    regular, power = shown is not None, STEP_EXPONENTS[shown or "scanning"]
    # The mean step of a stretch is noisy where few rows are left; the trend is not.
    scale = steps / centres**power
    scale = np.where(np.abs(scale / median(scale) - 1) < STEP_TOLERANCE, scale, median(scale))

    def step_at(position: Floats) -> Floats:
        if regular:
            return np.asarray(np.interp(position, centres, scale) * position**power)
        return np.interp(position, centres, steps)

    after, missing = _missing_rows(mz, gaps, precision, step_at, power)
    has_gaps = missing.sum() > GLITCH_FRACTION * len(mz)
    if missing.any():
        skipped = np.bincount(after, missing, len(gaps)).astype(np.float64)
        with_zeros = bool(has_gaps and regular)
        mz, intensity = _fill_gaps(mz, intensity, skipped, power or 0.5, with_zeros)

    sampling: Sampling
    if shown and power:
        in_time: Sampling = "zeros_dropped" if has_gaps else "digitiser"
        sampling = in_time if shown == "time_of_flight" else "even_frequency"
        trace = Trace(_steadied(mz), intensity, sampling, analyser=shown, analyser_source="steps")
    else:
        # Any export may have been resampled to even steps of mass, so these show no analyser.
        sampling, power = "even_mass" if regular else "irregular", STEP_EXPONENTS["time_of_flight"]
        trace = Trace(*_on_even_time(_steadied(mz), intensity), sampling, rows_mz=mz)
        trace = replace(trace, analyser=stated, analyser_source="header") if stated else trace
    # An intensity counts the ions in one of the analyser's own steps, or else in one unit of mass.
    excess = power - (0.0 if jacobian_applied else STEP_EXPONENTS[trace.analyser])
    counts = trace.counts * (trace.mz / trace.mz[0]) ** excess if excess else trace.counts
    return replace(
        trace, counts=counts, is_sampling_inferred=True, jacobian_applied=jacobian_applied
    )


def _analyser_of(centres: Floats, steps: Floats) -> Analyser | None:
    """The analyser whose steps grow with m/z as these do, if there is one."""
    exponent = _median_slope(centres, steps)
    return next(
        (name for name, own in STEP_EXPONENTS.items() if abs(exponent - own) < EXPONENT_TOLERANCE),
        None,
    )


def _ordered(spectrum: Spectrum) -> tuple[Floats, Floats]:
    mz, intensity = spectrum.mz, spectrum.signal
    require_points_within_limit(len(mz))
    if len(mz) and mz[0] > mz[-1]:
        mz, intensity = mz[::-1], intensity[::-1]
    if (mz[1:] < mz[:-1]).any():
        order = np.argsort(mz, kind="stable")
        mz, intensity = mz[order], intensity[order]
    first = int(np.searchsorted(mz, 0.0, side="right"))
    mz, intensity = mz[first:], intensity[first:]
    if not len(mz):
        raise UnreadableError("it has no points with a positive m/z")
    if mz[-1] > MAX_MZ:
        raise UnreadableError(f"it reaches m/z {mz[-1]:.3g}; the limit is {MAX_MZ:.0e}")
    if max(intensity.max(), -intensity.min()) > MAX_INTENSITY:
        raise UnreadableError(f"it has intensities beyond the limit of {MAX_INTENSITY:.0e}")
    return mz, intensity


def _printed_precision(axis: Floats) -> float:
    """The last decimal place in which the axis was written, or 0 if it is finer than matters."""
    # Adjacent rows too, since every fifth row of a grid of 0.2 u is a whole number.
    probe = np.concatenate([axis[:: max(len(axis) // 500, 1)], axis[:50]])
    for scale in 10.0 ** np.arange(6):
        if np.abs(probe * scale - np.rint(probe * scale)).max() < 1e-4:
            return float(1 / scale)
    return 0.0


def _local_steps(axis: Floats, gaps: Floats, precision: float) -> tuple[Floats, Floats]:
    """Position and mean step between adjacent rows in stretches of the axis, gaps left out."""
    chunks = min(STEP_CHUNKS, len(axis) // 16)
    length = (len(axis) - 1) // chunks
    steps = gaps[: chunks * length].reshape(chunks, length)[:, :STEP_ROWS]
    typical = np.sort(steps, axis=1)[:, steps.shape[1] // 4, None]
    # Rounding makes a step one printed digit longer now and then, but not in an exact grid.
    rounded = np.where(typical > 0.5 * precision, 0.0, precision) + 0.6 * np.minimum(
        precision, typical
    )
    adjacent = steps <= np.maximum(1.5 * typical, typical + 2 * rounded) * (1 + 1e-6)
    mean = (steps * adjacent).sum(axis=1) / adjacent.sum(axis=1)
    starts = axis[: chunks * length].reshape(chunks, length)[:, :STEP_ROWS]
    centres = ((starts + steps / 2) * adjacent).sum(axis=1) / adjacent.sum(axis=1)
    if (mean <= 0).any():
        raise UnreadableError(REPEATS)
    return centres, mean


def _median_slope(x: Floats, y: Floats) -> float:
    """Theil-Sen slope of log y against log x."""
    first, second = np.triu_indices(len(x), 1)
    run = np.log(x[second] / x[first])
    return median(np.log(y[second] / y[first]) / np.maximum(run, 1e-12))


def _missing_rows(
    mz: Floats, gaps: Floats, precision: float, step_at: Callable[[Floats], Floats], exponent: float
) -> tuple[Indices, Floats]:
    """The rows after which some may be absent, and how many are."""
    # Only the blocks of rows that have a long gap are looked into.
    starts = np.arange(0, len(gaps), GAP_BLOCK_ROWS)
    at_ends = step_at(mz[np.append(starts, len(gaps))])
    suspect = np.maximum.reduceat(gaps, starts) > 1.25 * np.minimum(at_ends[1:], at_ends[:-1])
    rows = np.flatnonzero(suspect.repeat(GAP_BLOCK_ROWS)[: len(gaps)])
    low, high = mz[rows], mz[rows + 1]
    gap, step = gaps[rows], step_at(_mean_step_at(low, high, exponent))
    return rows, np.where(gap > step + 0.999 * precision, np.rint(gap / step) - 1, 0.0)


def _mean_step_at(low: Floats, high: Floats, exponent: float) -> Floats:
    """The m/z at which a step that grows as m/z to `exponent` equals its mean across a gap.

    It is exact for flight time and for the cyclotron frequency, and to second order otherwise.
    """
    if not (order := (2 - exponent) / 3):
        return np.asarray(np.sqrt(low * high))
    return np.asarray((0.5 * (low**order + high**order)) ** (1 / order))


def _fill_gaps(
    mz: Floats, intensity: Floats, missing: Floats, exponent: float, with_zeros: bool
) -> tuple[Floats, Floats]:
    """Put `missing` rows after each row, in steps that grow as m/z to the power `exponent`."""
    position = np.concatenate([[0.0], np.cumsum(missing + 1)])
    _require_fillable(position[-1], len(mz))
    every = np.arange(position[-1] + 1)
    if with_zeros:
        filled = np.zeros(len(every))
        filled[position.astype(np.intp)] = intensity
    else:
        filled = np.interp(every, position, intensity)
    return np.interp(every, position, mz ** (1 - exponent)) ** (1 / (1 - exponent)), filled


def _require_fillable(samples: float, rows: int) -> None:
    if samples >= (limit := min(max(MAX_FILL_FACTOR * rows, ALWAYS_FILLED), MAX_POINTS)):
        raise UnreadableError(
            f"its gaps stand for more than {limit:,} samples, the limit for its size"
        )


def _steadied(mz: Floats) -> Floats:
    """Smooth out an axis that was printed too coarsely to rise evenly."""
    steps = np.diff(mz)
    allowed = 1.5 * steps
    if (steps[1:] < allowed[:-1]).all() and (steps[:-1] < allowed[1:]).all():
        return mz
    if np.mean(steps == 0) > REPEATED_SHARE:
        mz = _unrounded(mz)
    width = min(33, len(mz) // 2 * 2 - 1)
    padded = np.pad(mz, width, mode="reflect", reflect_type="odd")
    smooth = moving_mean(moving_mean(padded, width), width)[width:-width]
    if (np.diff(smooth) <= 0).any():
        raise UnreadableError(REPEATS)
    return smooth


def _unrounded(mz: Floats) -> Floats:
    """Where the printed m/z changes, the true one is halfway; the other rows lie evenly between."""
    last = np.flatnonzero(np.diff(mz))
    if len(last) < 2:
        raise UnreadableError(REPEATS)
    rows, root = last + 0.5, np.sqrt((mz[last] + mz[last + 1]) / 2)
    every = np.arange(len(mz))
    beyond = (every - every.clip(rows[0], rows[-1])) * (root[-1] - root[0]) / (rows[-1] - rows[0])
    return np.asarray((np.interp(every, rows, root) + beyond) ** 2)


def _on_even_time(mz: Floats, signal: Floats) -> tuple[Floats, Floats]:
    """Interpolate at even steps of sqrt(m/z), which is proportional to flight time."""
    root = np.sqrt(mz)
    points = int(min((root[-1] - root[0]) / np.diff(root).min() + 2, 4 * len(mz)))
    even = np.linspace(root[0], root[-1], points) ** 2
    return even, np.interp(even, mz, signal)
