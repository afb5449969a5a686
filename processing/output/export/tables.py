"""CSV that a spreadsheet opens properly: UTF-8 with a mark, and text that stays text."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence

from processing.interpret.analysis import Analysis
from processing.interpret.assignments import IonAssignment, assign_peaks
from processing.interpret.kendrick import kendrick_defect, mass_remainder
from processing.model.result import Result
from processing.output.labels import ends_label, polymer_of
from processing.repeat.spacing import MAX_ISOTOPE_WIDTH_U

Row = Sequence[object]
BYTE_ORDER_MARK = "\ufeff"
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
ORIGIN = ("path", "index", "sample", "spot")
PEAK_COLUMNS = (
    *ORIGIN,
    "mz",
    "area",
    "width_u",
    "resolution",
    "snr",
    "kind",
    "kendrick_defect",
    "mass_remainder",
    "assignment",
    "component",
    "series",
    "charge",
)
OLIGOMER_COLUMNS = (
    *ORIGIN,
    "series",
    "cation",
    "end_groups",
    "mass_type",
    "n",
    "mz",
    "measured",
    "share_of_series",
    "share",
    "charge",
    "component",
    "polymer",
)
AVERAGES = ("m_n", "m_w", "m_z", "m_p", "dispersity")
RESULT_COLUMNS = (
    *("seq", "supersedes", *ORIGIN, "acquired_at", "method", "verdict", "findings"),
    *("polymer", "repeat_formula", "repeat_mass", "snr"),
    *(*AVERAGES, "basis", "cation", "end_groups"),
    *("mass_error_ppm", "resolution", "sha256"),
    *(f"corrected_{each}" for each in AVERAGES),
)


def csv_text(rows: Iterable[Row]) -> str:
    """The rows as CSV, with text that a spreadsheet would run as a formula made harmless."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_cell(value) for value in row] for row in rows)
    return buffer.getvalue()


def csv_heading(columns: Row) -> str:
    """The first line of a CSV file, after the byte-order mark that tells Excel it is UTF-8."""
    return BYTE_ORDER_MARK + csv_text([columns])


def result_row(result: Result) -> Row:
    """The cells of one result, in the order of `RESULT_COLUMNS`."""
    repeat, found, main = result.repeat, result.distribution, next(iter(result.series), None)
    return (
        *(
            result.seq,
            result.supersedes,
            *_origin(result),
            result.source.acquired_at,
            result.method.name,
        ),
        *(result.qc.verdict, " ".join(dict.fromkeys(each.check for each in result.qc.findings))),
        *((repeat.name, repeat.formula, repeat.mass, repeat.snr) if repeat else [None] * 4),
        *(
            (found.m_n, found.m_w, found.m_z, found.m_p, found.dispersity, found.basis)
            if found
            else [None] * 6
        ),
        *((main.cation, ends_label(main.end_groups)) if main else [None] * 2),
        result.calibration and result.calibration.mass_error_ppm,
        result.quality and result.quality.resolution,
        result.source.sha256,
        *(getattr(result.corrected_distribution, each, None) for each in AVERAGES),
    )


def oligomer_rows(result: Result) -> Iterator[Row]:
    """A row for each oligomer of each series, with its share of the series and of all ions."""
    for number, series in enumerate(result.series, start=1):
        about = (
            *_origin(result),
            number,
            series.cation,
            ends_label(series.end_groups),
            series.mass_type,
        )
        for each in series.oligomers:
            yield (
                *about,
                each.n,
                each.mz,
                each.measured,
                each.share,
                round(each.share * series.share, 6),
                each.charge,
                series.component + 1,
                polymer_of(result, series),
            )


def peak_rows(result: Result, analysis: Analysis) -> Iterator[Row]:
    """A row for each peak of the spectrum, with its Kendrick defect and its assignment."""
    peaks = analysis.all_peaks
    defects = remainders = [math.nan] * len(peaks)
    if repeat_u := analysis.kendrick_base_u:
        defects = kendrick_defect(
            peaks.mz, repeat_u, analysis.method.processing.kendrick_divisor
        ).tolist()
        remainders = mass_remainder(peaks.mz, repeat_u).tolist()
    assigned: Sequence[IonAssignment | None] = assign_peaks(analysis, peaks.mz) or ()
    columns = (
        peaks.mz.tolist(),
        peaks.area.tolist(),
        peaks.width_u.tolist(),
        peaks.snr.tolist(),
        defects,
        remainders,
        assigned or [None] * len(peaks),
    )
    for mz, area, width, snr, defect, remainder, ions in zip(*columns, strict=True):
        kind = _peak_kind(width)
        numbers = (
            round(mz, 4),
            float(f"{area:.6g}"),
            round(width, 4),
            round(mz / width, 0),
            round(snr, 1),
        )
        kendrick = round(defect, 4), round(remainder, 4)
        yield (*_origin(result), *numbers, kind, *kendrick, *_assignment_cells(ions))


def _assignment_cells(ions: IonAssignment | None) -> Row:
    if ions is None:
        return [None] * 4
    numbers = (None if each is None else each + 1 for each in (ions.component, ions.series))
    return ions.kind, *numbers, ions.charge


def _peak_kind(width_u: float) -> str:
    if math.isnan(width_u):
        return "listed"
    return "isotope" if width_u < MAX_ISOTOPE_WIDTH_U else "envelope"


def _origin(result: Result) -> Row:
    return result.source.path, result.source.index, result.source.sample, result.source.spot


def _cell(value: object) -> object:
    if isinstance(value, float) and math.isnan(value):
        return None
    # A spreadsheet would run =1+1 as a formula; behind an apostrophe it is text.
    return (
        f"'{value}"
        if isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS)
        else value
    )
