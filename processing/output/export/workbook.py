"""Results as an Excel workbook. Text is stored as text, so no cell is ever a formula or a link."""

import io
import math
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import xlsxwriter

from processing.model.result import Result
from processing.model.text import printable
from processing.model.version import VERSION
from processing.output import labels
from processing.output.export.results import COLUMNS, result_cells
from processing.output.export.tables import AVERAGES, ORIGIN, Row
from processing.output.oligomer_table import oligomer_table
from processing.output.standing import StandingOf, unreviewed

MAX_ROWS = 1_048_576  # Excel's; further rows go on a further sheet
MAX_LETTERS = 32_767  # Excel's, in a cell
# The readers pass over a table that begins with `ORIGIN`, so it may lie in a watched folder.
LEADING = (*ORIGIN, "seq")
SUMMARY_COLUMNS = tuple(each for each in COLUMNS if each not in LEADING)
SERIES_COLUMNS = (
    *("series", "component", "polymer", "share", "cation", "charges", "end_groups", "mass_type"),
    *("residual_mass", "residual_uncertainty", *AVERAGES, "m_n_uncertainty", "m_w_uncertainty"),
    *("basis", "candidates", "reason"),
)
OLIGOMER_COLUMNS = (
    *("series", "polymer", "end_groups", "cation", "charge", "dp", "formula", "mass_type"),
    *("calculated_mz", "found_mz", "error_ppm", "predicted_mz", "share_of_series", "share"),
)
STANDING_COLUMNS = ("review", "replaced_by")
COMMENT_COLUMNS = ("on_seq", "made_at", "author", "review", "text")
FINDING_COLUMNS = ("level", "check", "value", "limit", "message")
REACTION_COLUMNS = (
    *("role", "name", "structure", "end_groups", "share", "share_uncertainty"),
    *("share_low", "share_high", "detection_limit", "m_n"),
)
USUAL_WIDTH = 11  # letters
WIDTHS = {"path": 30, "sample": 22, "formula": 18, "findings": 28, "check": 24, "structure": 30}
WIDTHS |= dict.fromkeys(("message", "reason", "candidates", "notes", "text"), 60)


def results_xlsx(results: Iterable[Result], standing_of: StandingOf = unreviewed) -> bytes:
    """Sheets for the summary, series, oligomers and findings, and for any reactions and comments.

    Rows are spooled to temporary files, so memory holds only the compressed workbook.
    """
    buffer = io.BytesIO()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as spool:
        book = xlsxwriter.Workbook(
            buffer, {"constant_memory": True, "tmpdir": spool, "use_zip64": True}
        )
        book.set_properties({"comments": f"tofwatch {VERSION}"})
        tables = [
            _Table(
                book,
                "Summary",
                (*STANDING_COLUMNS, *SUMMARY_COLUMNS),
                partial(_summary, standing_of),
            ),
            _Table(book, "Series", SERIES_COLUMNS, _series),
            _Table(book, "Oligomers", OLIGOMER_COLUMNS, _oligomers),
            _Table(book, "Findings", FINDING_COLUMNS, _findings),
        ]
        for table in tables:
            table.begin_sheet()
        tables.append(_Table(book, "Reaction", REACTION_COLUMNS, _species))
        tables.append(_Table(book, "Comments", COMMENT_COLUMNS, partial(_comments, standing_of)))
        with book:
            for result in results:
                for table in tables:
                    table.add(result)
    return buffer.getvalue()


class _Table:
    """One kind of row, on as many sheets as it takes."""

    def __init__(
        self, book: Any, name: str, columns: Sequence[str], rows: Callable[[Result], Iterable[Row]]
    ) -> None:
        self._book, self._name, self._rows = book, name, rows
        self._columns = (*LEADING, *columns)
        self._sheets: list[Any] = []
        self._filled = MAX_ROWS

    def begin_sheet(self) -> None:
        number = f" {len(self._sheets) + 1}" if self._sheets else ""
        self._sheets.append(sheet := self._book.add_worksheet(self._name + number))
        bold = self._book.add_format({"bold": True, "bottom": 1})
        for place, name in enumerate(self._columns):
            sheet.set_column(place, place, WIDTHS.get(name, max(len(name) + 3, USUAL_WIDTH)))
            sheet.write_string(0, place, name, bold)
        sheet.freeze_panes(1, 0)
        self._filled = 1

    def add(self, result: Result) -> None:
        leading = (*(getattr(result.source, each) for each in ORIGIN), result.seq)
        for row in self._rows(result):
            if self._filled == MAX_ROWS:
                self.begin_sheet()
            for place, value in enumerate((*leading, *row)):
                _write_cell(self._sheets[-1], self._filled, place, value)
            self._filled += 1
        if self._sheets:
            self._sheets[-1].autofilter(0, 0, self._filled - 1, len(self._columns) - 1)


def _write_cell(sheet: Any, row: int, column: int, value: object) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float):
        if math.isfinite(value):
            sheet.write_number(row, column, value)
    elif value:
        text = printable(str(value))[:MAX_LETTERS]
        if text.startswith("<r>") and text.endswith("</r>"):
            # xlsxwriter would take such a string for its own XML. In two runs it is escaped.
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
        else:
            sheet.write_string(row, column, text)


def _summary(standing_of: StandingOf, result: Result) -> Iterator[Row]:
    cells = dict(zip(COLUMNS, result_cells(result), strict=True))
    standing = standing_of(result)
    yield [standing.review, standing.replaced_by, *(cells[each] for each in SUMMARY_COLUMNS)]


def _comments(standing_of: StandingOf, result: Result) -> Iterator[Row]:
    for each in standing_of(result).remarks:
        yield each.seq, each.made_at, each.author, each.review, each.text


def _series(result: Result) -> Iterator[Row]:
    for number, each in enumerate(result.series, start=1):
        figures = (*AVERAGES, "m_n_uncertainty", "m_w_uncertainty", "basis")
        candidates = (
            f"{labels.ends_label(one.end_groups)} + {one.cation} ({one.error_u:+.3f} u)"
            for one in each.candidates
        )
        yield (
            *(number, each.component + 1, labels.polymer_of(result, each), each.share),
            *(each.cation, labels.charges_label(result, [each])),
            *(labels.ends_label(each.end_groups), each.mass_type),
            *(each.residual_mass, each.residual_uncertainty),
            *(getattr(each.distribution, name, None) for name in figures),
            *("; ".join(candidates), each.reason),
        )


def _oligomers(result: Result) -> Iterator[Row]:
    """An m/z at which no peak was placed has a column of its own, lest it be quoted as found."""
    for each in oligomer_table(result):
        series = result.series[each.series]
        found, predicted = (each.mz, None) if each.measured else (None, each.mz)
        yield (
            *(each.series + 1, labels.polymer_of(result, series)),
            *(labels.ends_label(series.end_groups), series.cation, each.charge, each.n),
            *(each.formula, series.mass_type, each.calculated_mz, found, each.error_ppm),
            *(predicted, each.share_of_series, each.share),
        )


def _findings(result: Result) -> Iterator[Row]:
    for each in result.qc.findings:
        yield each.level, each.check, each.value, each.limit, each.message


def _species(result: Result) -> Iterator[Row]:
    for each in result.reaction.species if result.reaction else ():
        yield (
            *(each.role, each.name, each.structure, labels.ends_label(each.end_groups)),
            *(each.share, each.share_uncertainty, *(each.share_range or (None, None))),
            *(each.detection_limit, each.m_n),
        )
