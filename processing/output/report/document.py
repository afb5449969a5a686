"""One self-contained HTML file for a spectrum or a plate."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime

from markupsafe import Markup

from processing.interpret.analysis import Examined
from processing.model.result import VERDICTS, Result
from processing.output.labels import result_title
from processing.output.report.figures import TITLES, figures
from processing.output.report.render import render, result_section
from processing.output.report.standalone import standalone_html
from processing.output.report.thinning import DISPLAY_POINTS
from processing.output.standing import StandingOf, unreviewed

# With no server to ask on zoom, a lone spectrum brings its isotopes along.
SINGLE_POINTS = 200_000
MAX_FULL_SECTIONS = 12  # a browser takes about a second for the figures of each
BRIEF_FIGURES, BRIEF_POINTS = ("spectrum",), 1600


def report_html(
    examined: Iterable[Examined],
    made_at: datetime,
    title: str | None = None,
    full: bool = False,
    standing_of: StandingOf = unreviewed,
) -> str:
    """A self-contained HTML report on one spectrum or many.

    With more than `MAX_FULL_SECTIONS` spectra each has one figure, unless `full` is set.
    """
    results: list[Result] = []
    sections: list[Markup] = []
    brief: list[Markup] = []
    alone = None
    for each in examined:  # a plate's traces would not all fit in memory, so none is kept
        results.append(each.result)
        alone = each if len(results) == 1 else None
        if full or len(results) <= MAX_FULL_SECTIONS:
            sections.append(_section(each, standing_of, DISPLAY_POINTS))
        if not full:
            brief.append(_section(each, standing_of, BRIEF_POINTS, BRIEF_FIGURES))
    is_brief = len(sections) < len(results)
    if alone:
        sections = [_section(alone, standing_of, SINGLE_POINTS)]

    anchors = {id(result): f"#spectrum-{number}" for number, result in enumerate(results, start=1)}
    tally = Counter(result.qc.verdict for result in results)
    return standalone_html(
        "report.html",
        title=title or (result_title(alone.result) if alone else f"{len(results)} spectra"),
        made_at=made_at.isoformat(sep=" ", timespec="minutes"),
        results=results,
        tally={verdict: tally[verdict] for verdict in VERDICTS if tally[verdict]},
        link=lambda result: anchors[id(result)],
        standing_of=standing_of,
        sections=brief if is_brief else sections,
        is_brief=is_brief,
    )


def _section(
    each: Examined, standing_of: StandingOf, points: int, only: tuple[str, ...] | None = None
) -> Markup:
    names = only if only and each.analysis else TITLES
    drawn = figures(each.result, each.analysis, points, names)
    remarks = render("remarks.html", standing=standing_of(each.result))
    return remarks + result_section(each.result, drawn, caveat=each.caveat)
