"""Spectra in text: profiles and peak lists, on an m/z or a flight-time axis."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.analyser import named_analyser
from processing.formats.tabular.columns import MASS, TIME, choose_columns
from processing.formats.tabular.scope import is_scope_export, read_time_trace
from processing.formats.tabular.table import Table, find_table
from processing.model.assumptions import SignalInverted
from processing.model.decoding import decode
from processing.model.limits import MAX_INTENSITY
from processing.model.method import Method
from processing.model.spectrum import Metadata, Spectrum
from processing.numerics.arrays import Floats

MIN_TRACE_ROWS = 200  # a shorter table is a peak list, which may be in any order
MAX_DISORDER_ROWS = 100
SPOT_IN_NAME = re.compile(r"_([A-P](?:[1-9]|1[0-9]|2[0-4]))_")  # as Shimadzu writes it
# Even steps could be flight times in microseconds below the first, or in nanoseconds above the
# second.
LIGHTEST_RANGE_END, SHORTEST_FLIGHT_NS = 400.0, 15_000.0
INVERSION_RATIO = 2.5
AXIS_QUESTION = (
    "its axis has even steps and no heading, so it may be flight time or m/z; "
    'set input.axis = "mz", '
    "or give a method with a [calibration] table"
)


def read_text(acquisition: Acquisition, method: Method) -> Iterator[Spectrum]:
    """The one spectrum in a text file. A flight-time axis needs the method's calibration."""
    return _read(decode(acquisition.data), acquisition, method)


def read_cells(
    rows: Iterable[Sequence[str | float | None]], acquisition: Acquisition, method: Method
) -> Iterator[Spectrum | UnreadableError]:
    """The spectra in the rows of a worksheet, read as the same table would be from a text file.

    Only the path of `acquisition` is used. A line number in a message is the number of the row.
    """
    return _read("".join("\t".join(map(_as_text, row)) + "\n" for row in rows), acquisition, method)


def _as_text(cell: str | float | None) -> str:
    if isinstance(cell, str):
        return " ".join(cell.replace('"', "'").split())
    return "" if cell is None else str(cell)


def _read(text: str, acquisition: Acquisition, method: Method) -> Iterator[Spectrum]:
    table = find_table(text)
    choice = choose_columns(table, method.input)
    axis, intensity = table.parse([choice.axis, choice.intensity])
    if max(axis.max(), -axis.min(), intensity.max(), -intensity.min()) > MAX_INTENSITY:
        raise UnreadableError(f"it holds numbers beyond the limit of {MAX_INTENSITY:.0e}")
    spot = SPOT_IN_NAME.search(acquisition.location.name)
    metadata, heading = Metadata(spot=spot[1] if spot else None), table.headings[choice.axis]

    kind = _axis_kind(table, heading, axis, method)
    if kind == "time":
        spectrum = read_time_trace(table, heading, axis, intensity, method, metadata)
    else:
        _require_order(table, axis)
        analyser = named_analyser("\n".join(table.preamble))
        spectrum = Spectrum(
            axis,
            intensity,
            metadata=metadata,
            axis_is_ambiguous=kind == "unknown",
            analyser=analyser,
        )
    if choice.assumption:
        spectrum = replace(spectrum, assumptions=(*spectrum.assumptions, choice.assumption))
    yield _upright(spectrum, method, may_be_inverted=kind == "time" or intensity.max() <= 0)


def _axis_kind(table: Table, heading: str, axis: Floats, method: Method) -> str:
    if method.input.axis != "auto":
        return method.input.axis
    if MASS.search(heading):
        return "mz"
    if TIME.search(heading) or is_scope_export(table) or 0 < axis.max() < 1:
        return "time"
    # Flight times have even steps, whereas those of a digitiser's m/z grow.
    if len(axis) < MIN_TRACE_ROWS or not _has_even_steps(axis):
        return "mz"
    if method.calibration:
        return "time"
    if axis.max() < LIGHTEST_RANGE_END or axis.min() < 0:
        raise UnreadableError(AXIS_QUESTION)
    return "unknown" if axis.max() > SHORTEST_FLIGHT_NS else "mz"


def _has_even_steps(axis: Floats) -> bool:
    spans = np.diff(axis[:: len(axis) // 8])
    return bool(np.ptp(spans) < 0.01 * np.abs(spans).mean())


def _require_order(table: Table, axis: Floats) -> None:
    """A row far from its place is damage, or the start of a second spectrum."""
    if (axis[1:] >= axis[:-1]).all():
        return
    steps = np.diff(axis)
    direction = 1 if np.count_nonzero(steps > 0) >= np.count_nonzero(steps < 0) else -1
    backward = direction * steps < 0
    if len(axis) < MIN_TRACE_ROWS or not backward.any() or backward.mean() > 0.2:
        return
    displacement = np.abs(np.argsort(direction * axis, kind="stable") - np.arange(len(axis)))
    if displacement.max() > MAX_DISORDER_ROWS:
        row = int(np.argmin(direction * steps))
        raise UnreadableError(
            f"m/z jumps from {axis[row]:.8g} to {axis[row + 1]:.8g} at line "
            f"{table.line_of(row + 1)}; "
            "a row is damaged, or the file holds more than one spectrum"
        )


def _upright(spectrum: Spectrum, method: Method, may_be_inverted: bool) -> Spectrum:
    """A detector that is wired straight to an oscilloscope gives negative peaks."""
    inverted = method.input.peak_direction == "negative"
    if method.input.peak_direction == "auto" and may_be_inverted:
        low, middle, high = np.quantile(spectrum.intensity, [0.001, 0.5, 0.999])
        inverted = middle - low > INVERSION_RATIO * (high - middle)
    if not inverted:
        return spectrum
    return replace(spectrum, inverted=True, assumptions=(*spectrum.assumptions, SignalInverted()))
