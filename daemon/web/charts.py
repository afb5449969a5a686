"""The page of control charts."""

import asyncio
from enum import Enum

from aiohttp import web

from daemon.store.results import Results
from daemon.store.standards import load_standard, standard_names
from daemon.web.context import CONTEXT
from daemon.web.html_replies import html_reply
from daemon.web.replies import problem
from daemon.web.templating import page
from processing.output.report.render import plot
from processing.output.report.style import BLUE, GREY, ORANGE, VERMILION, Figure, figure
from processing.workflows.control_chart import Chart, Point


class Marker(Enum):
    """How a run is drawn on a chart: its name in the legend, plotly's symbol and the colour."""

    REFERENCE_PERIOD = "reference period", "circle-open", GREY
    IN_CONTROL = "in control", "circle", BLUE
    WESTGARD_RULE = "Westgard rule", "triangle-up", ORANGE
    ALARM = "alarm", "x", VERMILION


# By standard deviations from the mean: label, colour and dash.
LIMITS = {0: ("mean", GREY, "solid"), 2: ("±2s", ORANGE, "dot"), 3: ("±3s", VERMILION, "dash")}

routes = web.RouteTableDef()


@routes.get("/charts")
async def charts_page(request: web.Request) -> web.Response:
    results = request.app[CONTEXT].journal.results
    return html_reply(await asyncio.to_thread(_render, results, request.query.get("standard")))


def _render(results: Results, wanted: str | None) -> str:
    names = standard_names(results)
    if wanted is not None and wanted not in names:
        raise problem(web.HTTPNotFound, f"there is no reference standard {wanted}")
    name = wanted or next(iter(names), None)
    standard = load_standard(results, name) if name else None
    charts = [each for each in standard.charts if each.points] if standard else []
    drawn = [(each, plot(each.label, chart_figure(each))) for each in charts]
    rejected = standard.rejected if standard else 0
    return page("charts", names=names, name=name, charts=drawn, rejected=rejected)


def chart_figure(chart: Chart) -> Figure:
    """A Levey-Jennings chart. It has no limits until the reference period is complete."""
    runs = list(enumerate(chart.points, start=1))
    traces: list[dict[str, object]] = [
        {
            "x": [run for run, _ in runs],
            "y": [point.value for _, point in runs],
            "mode": "lines",
            "line": {"color": GREY, "width": 1},
            "hoverinfo": "skip",
            "showlegend": False,
        }
    ]
    for marker in Marker:
        name, symbol, colour = marker.value
        if chosen := [(run, point) for run, point in runs if _marker(point) is marker]:
            traces.append(
                {
                    "name": name,
                    "x": [run for run, _ in chosen],
                    "y": [point.value for _, point in chosen],
                    "text": [_hover_text(point) for _, point in chosen],
                    "mode": "markers",
                    "marker": {"symbol": symbol, "color": colour, "size": 9},
                }
            )
    shapes = [_limit(z, chart.levels[3 + z]) for z in (0, 2, 3, -2, -3) if chart.levels]
    quantity = f"{chart.title} ({chart.unit})" if chart.unit else chart.title
    drawn = figure(traces, "Run", quantity, shapes)
    drawn["layout"]["yaxis"] |= {"showgrid": False, "zeroline": False}
    if levels := chart.levels:  # or an outer limit may lie on the edge
        beyond = [(3 * levels[0] - levels[1]) / 2, (3 * levels[-1] - levels[-2]) / 2]
        drawn["layout"]["yaxis"]["autorangeoptions"] = {"include": beyond}
    return drawn


def _hover_text(point: Point) -> str:
    text = " ".join((f"result {point.seq}", *point.rules))
    return text if point.assumed_adduct_mass is None else f"{text}, usual cation assumed"


def _limit(z: int, level: float) -> dict[str, object]:
    """Named in the legend, since labels collide when one run is far out."""
    name, colour, dash = LIMITS[abs(z)]
    return {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": level,
        "y1": level,
        "name": name,
        "showlegend": z >= 0,
        "line": {"color": colour, "dash": dash, "width": 1},
    }


def _marker(point: Point) -> Marker:
    if point.is_guide:
        return Marker.REFERENCE_PERIOD
    if point.alarm:
        return Marker.ALARM
    return Marker.WESTGARD_RULE if point.rules else Marker.IN_CONTROL
