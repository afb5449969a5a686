"""Spectra in text: profiles and peak lists, on an m/z or a flight-time axis."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.analyser import named_analyser
from processing.formats.format import Reading, read_part
from processing.formats.tabular.columns import choose_columns
from processing.formats.tabular.commas import with_decimal_points
from processing.formats.tabular.fragments import without_fragment_blocks
from processing.formats.tabular.headings import KILODALTON, MASS, TIME
from processing.formats.tabular.rows import Rows, line_of, parse_rows
from processing.formats.tabular.scope import is_scope_export, read_time_trace
from processing.formats.tabular.spots import (
    MIN_SPAN_U,
    Part,
    label_columns,
    share_peaks,
    split_rows,
)
from processing.formats.tabular.table import Table, find_table
from processing.model.assumptions import (
    ColumnsChosen,
    CommasAsDecimals,
    KilodaltonAxis,
    SignalInverted,
    SplitByColumns,
)
from processing.model.decoding import decode
from processing.model.limits import MAX_INTENSITY
from processing.model.method import Method
from processing.model.spectrum import Spectrum
from processing.numerics.arrays import Floats

MIN_TRACE_ROWS = 200  # a shorter table is a peak list, which may be in any order
MAX_DISORDER_ROWS = 100
SPOT_IN_NAME = re.compile(r"_([A-P](?:[1-9]|1[0-9]|2[0-4]))_")  # as Shimadzu writes it
# Even steps could be flight times in microseconds below the first, or in nanoseconds above the
# second.
LIGHTEST_RANGE_END, SHORTEST_FLIGHT_NS = 400.0, 15_000.0
INVERSION_RATIO = 2.5
HEAVIEST_KDA = 1000.0  # larger numbers are in Da, whatever their heading says
DECIMAL_COMMA = re.compile(r"\s*-?\d+,\d+\s*")
AXIS_QUESTION = (
    "its axis has even steps and no heading, so it may be flight time or m/z; "
    'set input.axis = "mz", '
    "or give a method with a [calibration] table"
)


def read_text(acquisition: Acquisition, method: Method) -> Reading:
    """The spectrum in a text file, or one for each spot or sample that a column of it names.

    A flight-time axis needs the method's calibration.
    """
    return _read(decode(acquisition.data), acquisition, method)


def read_cells(
    rows: Sequence[Sequence[str | float | None]], acquisition: Acquisition, method: Method
) -> Reading:
    """The spectra in the rows of a worksheet, read as the same table would be from a text file.

    Only the path of `acquisition` is used. A line number in a message is the number of the row.
    """
    texts = {cell for row in rows for cell in row if isinstance(cell, str)}
    # Numbers that were pasted as text keep their decimal comma, so the true ones get it too.
    decimal = "," if sum(map(bool, map(DECIMAL_COMMA.fullmatch, texts))) > len(rows) / 4 else "."

    def as_text(cell: str | float | None) -> str:
        if isinstance(cell, str):
            return " ".join(cell.replace('"', "'").split())
        return "" if cell is None else str(cell).removesuffix(".0").replace(".", decimal)

    width = max(map(len, rows), default=0)
    lines = ("\t".join(map(as_text, row)) + "\t" * (width - max(len(row), 1)) for row in rows)
    return _read("\n".join([*lines, ""]), acquisition, method)


def _read(text: str, acquisition: Acquisition, method: Method) -> Reading:
    text, assumed = without_fragment_blocks(text)
    table = find_table(text)
    if method.input.intensity_column is None and (mended := with_decimal_points(table)):
        table, assumed = find_table(mended), (*assumed, CommasAsDecimals())
    columns = choose_columns(table, method.input)
    labelled = label_columns(table, columns, method.input)
    rows = parse_rows(table, columns, labelled)
    if max(max(each.max(), -each.min()) for each in (rows.axis, rows.intensity)) > MAX_INTENSITY:
        raise UnreadableError(f"it holds numbers beyond the limit of {MAX_INTENSITY:.0e}")
    if table.width > 2 or columns != (0, 1):
        assumed += (ColumnsChosen(*map(table.describe, columns)),)
    if KILODALTON.search(table.headings[columns[0]]) and rows.axis.max() <= HEAVIEST_KDA:
        rows = replace(rows, axis=(1000 * rows.axis).round(9))
        assumed += (KilodaltonAxis(),)
    rows = replace(rows, assumptions=(*assumed, *rows.assumptions))

    in_name = SPOT_IN_NAME.search(acquisition.location.name)
    labels = dict(zip(labelled, rows.labels, strict=True))
    for part in split_rows(table, labels, rows.axis, method.input):
        if in_name and not part.metadata.spot:
            part = replace(part, metadata=replace(part.metadata, spot=in_name[1]))
        read = partial(_spectrum, table, columns, rows, part, method)
        yield from read_part(read, part.label, part.metadata) if part.columns else read()


def _spectrum(
    table: Table, columns: tuple[int, int], rows: Rows, part: Part, method: Method
) -> Iterator[Spectrum]:
    axis, intensity = rows.axis[part.rows], rows.intensity[part.rows]
    heading = table.headings[columns[0]]
    kind = _axis_kind(table, heading, axis, method)
    if kind == "time":
        spectrum = read_time_trace(table, heading, axis, intensity, method, part.metadata)
    else:
        # One spectrum may list its series one after the other, where the method says that it does.
        if method.input.split_column is None and (row := _row_before_jump(axis)) is not None:
            line = line_of(table, columns, int(np.arange(len(rows.axis))[part.rows][row + 1]))
            raise UnreadableError(
                f"m/z jumps from {axis[row]:.8g} to {axis[row + 1]:.8g} at line {line}; "
                "a row is damaged, or the file holds more than one spectrum. If it is one list in "
                'several runs, set input.split_column = "none" (--input split_column=none)'
            )
        spectrum = Spectrum(
            axis,
            intensity,
            metadata=part.metadata,
            axis_is_ambiguous=kind == "unknown",
            analyser=named_analyser("\n".join(table.preamble)),
        )
    split = (SplitByColumns(tuple(map(table.describe, part.columns))),) if part.columns else ()
    spectrum = replace(spectrum, assumptions=(*rows.assumptions, *split, *spectrum.assumptions))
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


def _row_before_jump(axis: Floats) -> int | None:
    """A row far from its place is damage, or the start of a second spectrum.

    A short list may come in several runs, unless they have the same peaks.
    """
    if (axis[1:] >= axis[:-1]).all():
        return None
    steps = np.diff(axis)
    direction = 1 if np.count_nonzero(steps > 0) >= np.count_nonzero(steps < 0) else -1
    backward = direction * steps < 0
    if not backward.any() or backward.mean() > 0.2:
        return None
    if len(axis) < MIN_TRACE_ROWS:
        restarts = direction * steps < -MIN_SPAN_U
        is_jump = share_peaks(axis, np.cumsum(np.append(False, restarts)))
    else:
        displacement = np.abs(np.argsort(direction * axis, kind="stable") - np.arange(len(axis)))
        is_jump = displacement.max() > MAX_DISORDER_ROWS
    return int(np.argmin(direction * steps)) if is_jump else None


def _upright(spectrum: Spectrum, method: Method, may_be_inverted: bool) -> Spectrum:
    """A detector that is wired straight to an oscilloscope gives negative peaks."""
    inverted = method.input.peak_direction == "negative"
    if method.input.peak_direction == "auto" and may_be_inverted:
        low, middle, high = np.quantile(spectrum.intensity, [0.001, 0.5, 0.999])
        inverted = middle - low > INVERSION_RATIO * (high - middle)
    if not inverted:
        return spectrum
    return replace(spectrum, inverted=True, assumptions=(*spectrum.assumptions, SignalInverted()))
