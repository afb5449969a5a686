"""The figures of the comparison page. Runs in the rendering process."""

from collections.abc import Container, Sequence

from markupsafe import Markup

from daemon.web.templating import page
from processing.interpret.analysis import Examined
from processing.model.result import Result
from processing.output.labels import result_title
from processing.output.report import style
from processing.output.report.compare.shift import shifts
from processing.output.report.compare.spectra import ScaledSpectrum
from processing.output.report.compare.trend import QUANTITIES, trend_figure
from processing.output.report.distribution import NumberCurve, number_curve, on_one_axis
from processing.output.report.figures import overlay
from processing.output.report.render import embedded, plot
from processing.output.summary import summarize

COLOURS = (*style.COLOURS[:6], style.GREY, "#8A6FDF")  # yellow is too pale for a thin line


def spectra_html(results: Sequence[Result], spectra: Sequence[ScaledSpectrum | None]) -> str:
    """The spectra for compare.js to draw, opened on the range of all their polymers."""
    drawn = [(result, each) for result, each in zip(results, spectra, strict=True) if each]
    remarks = _left_out("spectrum", results, spectra)
    if not drawn:
        return _compared(results, remarks)
    views = [each.view for result, each in drawn if result.distribution]
    views = views or [each.view for _, each in drawn]
    first = min(low for low, _ in views), max(high for _, high in views)
    opening = {
        "first": first,
        "polymerTop": 1,
        "whole": [
            min(float(each.mz[0]) for _, each in drawn),
            max(float(each.mz[-1]) for _, each in drawn),
        ],
        "layout": style.figure([], style.MZ, "Relative to the polymer's tallest peak")["layout"],
        "spectra": [
            {"seq": result.seq, "name": _name(result), "colour": colour}
            for (result, _), colour in zip(drawn, COLOURS, strict=False)
        ],
        "traces": [each.points(*first) for _, each in drawn],
    }
    return _compared(results, remarks, spectra=embedded(opening))


def distribution_curve(examined: Examined) -> NumberCurve | None:
    """That of the new analysis where there is one, and else that of the stored result."""
    result, analysis = examined.result, examined.analysis
    return number_curve(summarize(analysis, result.source) if analysis else result, analysis)


def distributions_html(results: Sequence[Result], curves: Sequence[NumberCurve | None]) -> str:
    """The number distributions, on one basis."""
    found, remarks = on_one_axis(curves), []
    if len({curve.averages.basis for curve in curves if curve}) > 1:
        remarks.append("Not every cation is known, so all are drawn as ions, cation included.")
    remarks += _left_out("distribution", results, found)
    named = [(_name(result), each) for result, each in zip(results, found, strict=True) if each]
    drawn = plot("overlay", overlay(named), title="Number distributions") if named else None
    return _compared(results, remarks, drawn)


def trend_html(
    results: Sequence[Result], rejected: Container[int | None], quantity: str, column: str | None
) -> str:
    """A quantity against a column of the plate sheet, or else against time.

    The results whose `seq` is among the `rejected` are named, and not drawn.
    """
    kept = [each for each in results if each.seq not in rejected]
    figure, remarks = trend_figure(kept, quantity, column)
    if names := [_name(each) for each in results if each.seq in rejected]:
        remarks.append(f"Rejected, and so left out: {'; '.join(names)}.")
    title = f"{QUANTITIES[quantity]} against {column or 'the time of measurement'}"
    drawn = plot("trend", figure, title=title) if figure else None
    return page("compared", remarks=remarks, drawn=drawn, spectra=None, shifts=None)


def _compared(
    results: Sequence[Result],
    remarks: list[str],
    drawn: Markup | None = None,
    spectra: Markup | None = None,
) -> str:
    basis, found = shifts(results)
    return page(
        "compared",
        remarks=remarks,
        drawn=drawn,
        spectra=spectra,
        shifts=found,
        basis=basis,
        first=results[0],
        seqs=[each.seq for each in results],
        figure="spectrum" if spectra else "distribution",
    )


def _left_out(what: str, results: Sequence[Result], found: Sequence[object]) -> list[str]:
    names = [_name(result) for result, each in zip(results, found, strict=True) if not each]
    return [f"No {what} to draw for {'; '.join(names)}."] if names else []


def _name(result: Result) -> str:
    return f"{result.seq}: {result_title(result)}"
