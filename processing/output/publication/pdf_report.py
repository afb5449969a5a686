"""The report on a spectrum or a plate as a PDF."""

import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from reportlab import rl_config
from reportlab.lib.units import mm
from reportlab.platypus import Flowable, PageBreak, SimpleDocTemplate

from processing.interpret.analysis import Examined
from processing.model.basis import common_basis, on_basis
from processing.model.result import VERDICTS, Result
from processing.model.text import printable
from processing.model.version import VERSION
from processing.output import labels
from processing.output.publication import typesetting as setting
from processing.output.publication.pdf_section import diagnostic_figures, spectrum_section
from processing.output.publication.typesetting import Bookmark, paragraph
from processing.output.reaction import fidelity_label
from processing.output.report.document import MAX_FULL_SECTIONS
from processing.output.report.plate import lay_out
from processing.output.report.render import MARKS
from processing.output.standing import StandingOf, unreviewed
from processing.output.wording import contents_name

MARGIN_PT = 16 * mm
FRAME_PADDING_PT = 6.0  # reportlab's
FONTS_NOTICE = (
    "Some Chinese, Japanese or Korean letters are left to your PDF reader's fonts. If it shows "
    "boxes or gaps, copy the text out, or make the report as HTML."
)
PLATE_WIDTH_PT = {12: 110 * mm, 24: setting.WIDTH_PT}  # by the number of columns


def report_pdf(
    examined: Iterable[Examined],
    made_at: datetime,
    title: str | None = None,
    full: bool = False,
    standing_of: StandingOf = unreviewed,
) -> bytes:
    """A report on one spectrum or many, each from a new page, after an overview of many.

    With more than `MAX_FULL_SECTIONS` spectra each has one figure, unless `full` is set.
    """
    setting.register_fonts()
    results: list[Result] = []
    sections: list[tuple[list[Flowable], list[Flowable]]] = []
    waiting: list[Examined] = []  # a plate's traces would not all fit in memory, so few are kept
    for each in examined:
        results.append(each.result)
        sections.append(spectrum_section(each, standing_of(each.result)))
        if full:
            sections[-1][0].extend(diagnostic_figures(each))
        else:
            waiting = [*waiting, each] if len(results) <= MAX_FULL_SECTIONS else []
    for (before, _), each in zip(sections, waiting, strict=False):
        before.extend(diagnostic_figures(each))

    is_alone = len(results) == 1
    name = title or (labels.result_title(results[0]) if is_alone else f"{len(results)} spectra")
    story: list[Flowable] = [paragraph(name, setting.TITLE)] if title or not is_alone else []
    users_text = name + "".join(f"{each.source}{standing_of(each)}" for each in results)
    if setting.needs_readers_fonts(users_text):
        story.append(paragraph(FONTS_NOTICE, setting.QUIET))
    if not is_alone:
        story += _overview(results, standing_of)
    for number, (result, (before, after)) in enumerate(zip(results, sections, strict=True)):
        story += [] if is_alone else [PageBreak()]
        story += [Bookmark(_anchor(number), labels.result_title(result)), *before, *after]
    sections.clear()
    return _built(story, name, made_at)


def _anchor(number: int) -> str:
    return f"spectrum-{number + 1}"


def _overview(results: Sequence[Result], standing_of: StandingOf) -> Iterator[Flowable]:
    tally = Counter(each.qc.verdict for each in results)
    yield paragraph(", ".join(f"{tally[x]} {x} ({MARKS[x]})" for x in VERDICTS if tally[x]))
    yield from _plate(results)
    basis = common_basis(each.distribution for each in results)
    if basis == "ion":
        yield paragraph(
            "Not every cation is known, so the averages are of ions, cation included.",
            setting.QUIET,
        )
    rows = [
        (
            each.qc.verdict,
            paragraph(labels.result_title(each), setting.CELL, _anchor(number)),
            standing_of(each).label,
            contents_name(each) or "",
            fidelity_label(each.reaction),
            labels.m_n_label(found := on_basis(each, basis)),
            f"{found.dispersity:.3f}" if found else "",
            ", ".join(dict.fromkeys(finding.check for finding in each.qc.findings)),
        )
        for number, each in enumerate(results)
    ]
    colours = [
        ("BACKGROUND", (0, row), (0, row), setting.VERDICT_COLOURS[each.qc.verdict])
        for row, each in enumerate(results, start=1)
    ]
    headings = ("Verdict", "Spectrum", "Review", "Polymer", "Reaction", "Mn (u)", "Đ", "Findings")
    yield setting.table(headings, rows, colours)


def _plate(results: Sequence[Result]) -> Iterator[Flowable]:
    plate = lay_out(results)
    if not plate.spots:
        return
    cells = [["", *map(str, plate.columns)]]
    cells += [[row, *[""] * len(plate.columns)] for row in plate.rows]
    commands: list[tuple[Any, ...]] = [
        ("GRID", (1, 1), (-1, -1), 0.4, setting.RULE),
        ("FONTSIZE", (0, 0), (-1, -1), 7),
        ("ALIGN", (0, 0), (-1, -1), "CENTER"),
    ]
    for (row, column), result in plate.spots.items():
        place = column, plate.rows.index(row) + 1
        cells[place[1]][column] = MARKS[result.qc.verdict]
        commands.append(("BACKGROUND", place, place, setting.VERDICT_COLOURS[result.qc.verdict]))
    width = PLATE_WIDTH_PT[len(plate.columns)] / len(cells[0])
    yield setting.grid(cells, [width] * len(cells[0]), commands)


def _built(story: list[Flowable], title: str, made_at: datetime) -> bytes:
    page_width = setting.PAGE_SIZE[0]
    side = (page_width - setting.WIDTH_PT) / 2

    def footer(canvas: Any, document: Any) -> None:
        canvas.setFont(setting.REGULAR, 7)
        canvas.setFillGray(0.4)
        made = made_at.isoformat(sep=" ", timespec="minutes")
        canvas.drawString(side, 0.6 * MARGIN_PT, f"tofwatch {VERSION} report of {made}")
        canvas.drawRightString(page_width - side, 0.6 * MARGIN_PT, f"Page {document.page}")

    buffer = io.BytesIO()
    document = SimpleDocTemplate(
        buffer,
        pagesize=setting.PAGE_SIZE,
        leftMargin=side - FRAME_PADDING_PT,
        rightMargin=side - FRAME_PADDING_PT,
        topMargin=MARGIN_PT,
        bottomMargin=MARGIN_PT,
        title=printable(title),
        author="",
        subject="",
        creator=f"tofwatch {VERSION}",
        initialFontName=setting.REGULAR,
    )
    # Spelling the pictures out in ASCII would take longer than drawing them.
    usual, rl_config.useA85 = rl_config.useA85, False
    try:
        document.build(story, onFirstPage=footer, onLaterPages=footer)
    finally:
        rl_config.useA85 = usual
    return buffer.getvalue()
