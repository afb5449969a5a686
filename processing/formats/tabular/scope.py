"""Traces on a flight-time axis, from a digitiser or an oscilloscope."""

import re
from dataclasses import replace

import numpy as np

from processing.errors import IncompleteError, UnreadableError
from processing.formats.flight_time import NS_PER_UNIT, spectrum_from_times
from processing.formats.tabular.table import Table
from processing.model.assumptions import Assumption, FlightTimeAxis, SegmentsSummed
from processing.model.method import Method
from processing.model.spectrum import Metadata, Spectrum
from processing.numerics.arrays import Floats

UNIT = re.compile(r"(?<![^\W\d_])(s|sec|seconds?|ms|[uµμ]s|[uµμ]sec|ns)(?![^\W\d_])", re.IGNORECASE)
RECORD_LENGTH = re.compile(
    r'(?:Record Length|SegmentSize)"?[,;\t ]+"?(\d+(?:\.\d*)?(?:e\+?\d{1,2})?)', re.IGNORECASE
)
SEGMENTS = re.compile(r"^Segments[,;\t ]+(\d{1,9})", re.MULTILINE)
# The last ion arrives within these times, so the size of the numbers gives their unit.
FLIGHT_NS = (2.5e3, 2e6)
PRINTED_DIGITS = 1e-4  # relative; Tektronix prints five


def is_scope_export(table: Table) -> bool:
    """Whether the header states a record length, as an oscilloscope's export does."""
    return RECORD_LENGTH.search(_head(table)) is not None


def read_time_trace(
    table: Table, heading: str, times: Floats, signal: Floats, method: Method, metadata: Metadata
) -> Spectrum:
    """A spectrum from a signal against flight time, by the method's `[calibration]`.

    The unit of `times` comes from the method, from the column's `heading` or from their size.
    """
    times, signal, summed = _summed_segments(table, times, signal)
    if method.calibration is None:
        raise UnreadableError(
            "its axis is flight time; give a method with a [calibration] table, "
            'or set input.axis = "mz" if it is not'
        )
    unit = _unit(times, heading, method, is_scope_export(table))
    if times[0] > times[-1]:
        times, signal = times[::-1], signal[::-1]
    order = np.argsort(times, kind="stable")
    calibration = method.calibration.curve
    spectrum = spectrum_from_times(
        _evened(times[order] * NS_PER_UNIT[unit]), signal[order], calibration, metadata
    )
    assumptions = (*summed, FlightTimeAxis(unit), *spectrum.assumptions)
    return replace(spectrum, assumptions=assumptions, calibration_source="method")


def _head(table: Table) -> str:
    """Tektronix TBS keeps its settings beside the first rows of data."""
    return "\n".join([*table.preamble, table.body[:2000]])


def _summed_segments(
    table: Table, times: Floats, signal: Floats
) -> tuple[Floats, Floats, tuple[Assumption, ...]]:
    length, segments = RECORD_LENGTH.search(_head(table)), SEGMENTS.search(_head(table))
    if length is None:
        return times, signal, ()
    points, count = int(float(length[1])), int(segments[1]) if segments else 1
    if len(times) < points * count:
        raise IncompleteError(
            f"it has {len(times):,} of the {points * count:,} rows that it declares"
        )
    if count < 2 or len(times) != points * count:
        return times, signal, ()
    return times[:points], signal.reshape(count, points).sum(axis=0), (SegmentsSummed(count),)


def _unit(times: Floats, heading: str, method: Method, from_scope: bool) -> str:
    if method.input.time_unit != "auto":
        return method.input.time_unit
    if stated := UNIT.search(heading):
        return re.sub("ec.*", "", re.sub("[µμ]", "u", stated[1].lower()))
    last = float(times.max())
    fitting = [
        unit
        for unit in ("s", "us", "ns")
        if FLIGHT_NS[0] <= last * NS_PER_UNIT[unit] <= FLIGHT_NS[1]
    ]
    if not (fitting or from_scope):
        raise UnreadableError(
            f"its times end at {last:g}, in an unknown unit; set input.time_unit in the method"
        )
    return "s" if from_scope else fitting[0]


def _evened(time_ns: Floats) -> Floats:
    """Undo the rounding of times that were printed with too few digits."""
    if len(time_ns) < 3 or np.abs(time_ns).max() > 1e15:
        return time_ns
    index = np.arange(len(time_ns)) - (len(time_ns) - 1) / 2
    interval = float(index @ time_ns / (index @ index))
    line, steps = time_ns.mean() + interval * index, np.diff(time_ns)
    rounding = max(0.6 * interval, 0.6 * steps.max() if not steps.all() else 0.0)
    if np.abs(time_ns - line).max() <= max(rounding, 0.6 * PRINTED_DIGITS * np.abs(time_ns).max()):
        return np.asarray(line)
    return time_ns
