"""One spectrum's pages of the PDF report: answer, findings, figures, tables and provenance."""

import textwrap
from collections.abc import Iterator

from matplotlib.figure import Figure
from reportlab.platypus import Flowable

from processing.interpret.analysis import Examined
from processing.model.result import Result
from processing.output import labels, reaction
from processing.output.notation import adduct, signed, subscripted
from processing.output.oligomer_table import oligomer_table
from processing.output.provenance import provenance
from processing.output.publication import typesetting as setting
from processing.output.publication.figure import saved, spectrum_figure
from processing.output.publication.options import FigureOptions
from processing.output.publication.picture import picture
from processing.output.publication.representative import mz_decimals
from processing.output.publication.sentence import experimental_sentence
from processing.output.publication.typesetting import Picture, labelled, paragraph, table
from processing.output.report.figures import TITLES, figures
from processing.output.standing import Standing
from processing.output.structure import length_remark
from processing.output.wording import describe_ends, facts_and_notes, headline

DPI = 220
WIDE_FIGURES = ("fit",)
WIDE_MM, HALF_MM = (setting.WIDTH_MM, 52.0), (setting.WIDTH_MM / 2 - 2, 45.0)
LISTED_OLIGOMERS = 5  # the most abundant of each series; the spreadsheet has them all
LISTED_CANDIDATES = 3
VERDICT_WIDTH_PT = 48.0


def spectrum_section(
    examined: Examined, standing: Standing
) -> tuple[list[Flowable], list[Flowable]]:
    """What comes before the diagnostic figures, and what comes after them."""
    result = examined.result
    before = [
        _heading(result),
        *_standing(standing),
        *_answer(result),
        *_findings(result),
        *_remarks(standing),
    ]
    if examined.caveat:
        before.append(paragraph(examined.caveat, setting.QUIET))
    if examined.analysis:
        before.append(
            _embedded(spectrum_figure([examined], FigureOptions(width_mm=setting.WIDTH_MM)))
        )
    before += [*_facts(result), *_series(result), *_oligomers(result), *_candidates(result)]
    if not standing.is_withdrawn and (sentence := experimental_sentence(result)):
        before += [paragraph("For an experimental section", setting.HEADING), paragraph(sentence)]
    return before, list(_provenance(result))


def diagnostic_figures(examined: Examined) -> Iterator[Flowable]:
    """The other figures of the HTML report, two side by side."""
    described = figures(examined.result, examined.analysis, only=TITLES.keys() - {"spectrum"})
    rows: list[list[str]] = [[name] for name in described if name in WIDE_FIGURES]
    halves = [name for name in described if name not in WIDE_FIGURES]
    rows += [halves[start : start + 2] for start in range(0, len(halves), 2)]
    for names in rows:
        size = WIDE_MM if names[0] in WIDE_FIGURES else HALF_MM
        cells = [
            [
                paragraph(TITLES[name], setting.CAPTION),
                _embedded(picture(described[name], *size)),
            ]
            for name in names
        ]
        widths = [setting.WIDTH_PT / len(names)] * len(names)
        yield setting.grid(
            [cells],
            widths,
            [("LEFTPADDING", (0, 0), (-1, -1), 0), ("TOPPADDING", (0, 0), (-1, -1), 6)],
        )


def _embedded(figure: Figure) -> Picture:
    width_mm, height_mm = (25.4 * figure.get_size_inches()).tolist()
    return Picture(saved(figure, "png", DPI), width_mm, height_mm)


def _heading(result: Result) -> Flowable:
    verdict = result.qc.verdict
    cells = [
        paragraph(verdict, setting.ANSWER),
        paragraph(labels.result_title(result), setting.NAME),
    ]
    badge = [
        ("BACKGROUND", (0, 0), (0, 0), setting.VERDICT_COLOURS[verdict]),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("LEFTPADDING", (0, 0), (-1, -1), 8),
    ]
    return setting.grid([cells], [VERDICT_WIDTH_PT, setting.WIDTH_PT - VERDICT_WIDTH_PT], badge)


def _standing(standing: Standing) -> Iterator[Flowable]:
    if standing.label:
        colour = setting.VERDICT_COLOURS["fail" if standing.is_withdrawn else "pass"]
        text = paragraph(f"This result was {standing.label}.", setting.ANSWER)
        yield setting.grid([[text]], [setting.WIDTH_PT], [("BOX", (0, 0), (0, 0), 1.5, colour)])


def _remarks(standing: Standing) -> Iterator[Flowable]:
    if standing.remarks:
        yield paragraph("Comments", setting.HEADING)
    for each in standing.remarks:
        yield paragraph(each.heading, setting.LABEL)
        for line in each.text.splitlines():
            yield from map(paragraph, textwrap.wrap(line, setting.MAX_LETTERS))


def _answer(result: Result) -> Iterator[Flowable]:
    if outcome := result.reaction:
        yield paragraph(reaction.answer(outcome), setting.ANSWER)
        rows = [
            x._replace(structure=subscripted(x.structure)) for x in reaction.species_rows(outcome)
        ]
        yield table(reaction.HEADINGS, rows)
        yield paragraph(reaction.remark(outcome), setting.QUIET)
    if result.qc.verdict == "error":
        return
    found, parts = result.distribution, [headline(result)]
    if (repeat := result.repeat) and not (repeat.name or repeat.formula or labels.is_blend(result)):
        parts.append(f"repeat {repeat.mass:.2f} u")
    if found:
        basis = " with the cation" * (found.basis == "ion")
        parts += [f"Mn {labels.m_n_label(found)} u{basis}", f"Đ {found.dispersity:.3f}"]
    if result.fit:
        parts.append(f"{100 * result.fit.explained:.0f} % of the ions explained")
    yield paragraph(", ".join(parts), setting.ANSWER)


def _findings(result: Result) -> Iterator[Flowable]:
    if found := result.qc.findings:
        yield paragraph("Findings", setting.HEADING)
        bars = [
            ("LINEBEFORE", (0, row), (0, row), 3, setting.VERDICT_COLOURS[each.level], "butt")
            for row, each in enumerate(found)
        ]
        yield labelled([(f"{each.level}: {each.check}", each.message) for each in found], bars)


def _facts(result: Result) -> Iterator[Flowable]:
    # A paragraph would close up the double spaces that part the averages.
    pairs = [
        (label, text.replace("  (", " (").replace("  ", ", "))
        for label, text in facts_and_notes(result)
    ]
    if pairs:
        yield paragraph("Result", setting.HEADING)
        yield labelled(pairs)


def _series(result: Result) -> Iterator[Flowable]:
    if not result.series:
        return
    headings = ("Series", "Polymer", "Share", "Residual (u)", "Cation", "Charges", "End groups")
    rows = [
        (
            str(number),
            (labels.is_blend(result) and labels.polymer_of(result, each)) or "",
            f"{each.share:.1%}",
            labels.residual_label(each),
            each.cation or "?",
            labels.charges_label(result, [each]) if labels.is_multiply_charged(result) else "",
            describe_ends(each),
            labels.m_n_label(found := each.distribution),
            f"{found.dispersity:.3f}" if found else "",
            found.basis if found else "",
        )
        for number, each in enumerate(result.series, start=1)
    ]
    yield paragraph("Series", setting.HEADING)
    yield table((*headings, "Mn (u)", "Đ", "Basis"), rows)
    reasons: dict[str, list[str]] = {}
    for number, each in enumerate(result.series, start=1):
        if each.reason:
            reasons.setdefault(each.reason, []).append(str(number))
    for reason, numbers in reasons.items():
        yield paragraph(f"Series {', '.join(numbers)}: {reason}", setting.LABEL)


def _oligomers(result: Result) -> Iterator[Flowable]:
    known = [each for each in oligomer_table(result) if each.error_ppm is not None]
    rows, negative = [], result.source.polarity == "negative"
    for number, series in enumerate(result.series):
        own = sorted((x for x in known if x.series == number), key=lambda x: -x.share)
        decimals = mz_decimals(result, series)
        rows += [
            (
                *(str(number + 1), str(each.n), subscripted(each.formula or "")),
                adduct(series.cation or "", each.charge, negative),
                *(
                    series.mass_type,
                    f"{each.calculated_mz:.{decimals}f}",
                    f"{each.mz:.{decimals}f}",
                ),
                signed(each.error_ppm or 0.0, 0),
            )
            for each in sorted(own[:LISTED_OLIGOMERS], key=lambda x: x.mz)
        ]
    if rows:
        yield paragraph("The most abundant oligomers", setting.HEADING)
        headings = ("Series", "DP", "Chain", "Ion", "Mass", "Calculated m/z", "Found m/z")
        yield table((*headings, "Error (ppm)"), rows)
        yield paragraph(length_remark(result), setting.LABEL)


def _candidates(result: Result) -> Iterator[Flowable]:
    rows = [
        (
            *(str(number), subscripted(labels.ends_label(each.end_groups) or "")),
            *(each.name or "", each.cation, signed(each.error_u, 3)),
            "" if each.score is None else f"{each.score:.2f}",
        )
        for number, series in enumerate(result.series, start=1)
        if series.end_groups is None
        for each in series.candidates[:LISTED_CANDIDATES]
    ]
    if rows:
        yield paragraph("Candidates for undecided end groups", setting.HEADING)
        yield table(("Series", "End groups", "Name", "Cation", "Error (u)", "Score"), rows)
    if result.fit and result.fit.unassigned:
        yield paragraph("Largest unassigned peaks: m/z, and share of the ions", setting.HEADING)
        peaks = (f"{each.mz:.2f} ({each.share:.1%})" for each in result.fit.unassigned)
        yield paragraph(", ".join(peaks), setting.CELL)


def _provenance(result: Result) -> Iterator[Flowable]:
    source = result.source
    owner = [("Owner", source.owner)] if source.owner else []
    yield paragraph("Where this result came from", setting.HEADING)
    yield labelled([*owner, *source.columns.items(), *provenance(result)])
