"""One figure of several results against the time of measurement or a column of the plate sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from processing.model.basis import Basis, common_basis, on_basis
from processing.model.result import Result
from processing.output.labels import result_title
from processing.output.report import style
from processing.output.report.compare.cells import read_quantities
from processing.output.report.style import Figure, Part
from processing.output.wording import polymer_name

QUANTITIES = {
    "m_n": "Mn",
    "m_w": "Mw",
    "dispersity": "Mw/Mn",
    "fidelity": "Fidelity",
    "conversion": "Conversion",
}
SHARES = ("fidelity", "conversion")
OF_BASIS = {"neutral": "of the chains", "ion": "of the ions"}


@dataclass(frozen=True)
class Point:
    """A result's value and its standard uncertainty, at a number, a category or a local time."""

    result: Result
    x: float | str
    y: float
    uncertainty: float | None


def sheet_columns(results: Sequence[Result]) -> list[str]:
    """The headings that any of the results has a cell for, in the sheet's order."""
    return list(dict.fromkeys(name for each in results for name in each.source.columns))


def varied_column(results: Sequence[Result]) -> str | None:
    """The first column whose cells are numbers that differ, such as a reaction time."""
    for column in sheet_columns(results):
        read = read_quantities([each.source.columns.get(column, "") for each in results])
        if read and len(set(read[0]) - {None}) > 1:
            return column
    return None


def trend_figure(
    results: Sequence[Result], quantity: str, column: str | None
) -> tuple[Figure | None, list[str]]:
    """One of `QUANTITIES` against a column, or else time; and remarks on what is left out.

    Averages are on one basis. A result that failed has an open marker.
    """
    basis = common_basis(each.distribution for each in results)
    places, axis = _times(results) if column is None else _cells(results, column)
    points: list[Point] = []
    left_out: dict[str, list[str]] = {}
    for result, x in zip(results, places, strict=True):
        value, uncertainty = _value(result, quantity, basis)
        if value is not None and x is not None:
            points.append(Point(result, x, value, uncertainty))
        else:
            lacking = QUANTITIES[quantity] if value is None else f"usable {column or 'time'}"
            left_out.setdefault(lacking, []).append(result_title(result))
    remarks = [f"No {lacking} for {_listed(names)}." for lacking, names in left_out.items()]
    if not points:
        return None, remarks
    title = QUANTITIES[quantity]
    if quantity in SHARES:
        title += " (% of the ions)"
    else:
        title += f" {OF_BASIS[basis]}{' (u)' * (quantity != 'dispersity')}"
        if basis == "ion":
            remarks.append("Not every cation is known, so all are ions, cation included.")
    if any(each.result.qc.verdict == "fail" for each in points):
        remarks.append("Open markers are results that failed.")
    groups: dict[str, list[Point]] = {}
    for each in points:
        groups.setdefault(polymer_name(each.result) or "unresolved", []).append(each)
    data = [_markers(name, own, number) for number, (name, own) in enumerate(groups.items())]
    drawn = style.figure(data, "", title)
    drawn["layout"]["xaxis"] |= axis
    drawn["layout"]["yaxis"] |= style.PLAIN | ({"range": [-3, 103]} if quantity in SHARES else {})
    return drawn, remarks


def _value(result: Result, quantity: str, basis: Basis) -> tuple[float | None, float | None]:
    if quantity in SHARES:
        share, uncertainty = (
            getattr(result.reaction, quantity + each, None) for each in ("", "_uncertainty")
        )
        return None if share is None else round(100 * share, 2), uncertainty and 100 * uncertainty
    found = on_basis(result, basis)
    return getattr(found, quantity, None), getattr(found, f"{quantity}_uncertainty", None)


def _times(results: Sequence[Result]) -> tuple[Sequence[float | str | None], Part]:
    places = [_local(each.source.acquired_at) or _local(each.stored_at) for each in results]
    # A time axis around one moment would be ruled in fractions of a millisecond.
    kind = "date" if len(set(places) - {None}) > 1 else "category"
    return places, style.axis("Time of measurement") | {"type": kind}


def _local(moment: str | None) -> str | None:
    try:
        return f"{datetime.fromisoformat(moment or '').astimezone():%Y-%m-%d %H:%M:%S}"
    except (ValueError, OverflowError, OSError):
        return None


def _cells(results: Sequence[Result], column: str) -> tuple[Sequence[float | str | None], Part]:
    cells = [each.source.columns.get(column, "") for each in results]
    if read := read_quantities(cells):
        numbers, unit = read
        return numbers, style.axis(f"{column} ({unit})" if unit else column) | {"type": "linear"}
    names = [style.label(each.strip()) or None for each in cells]
    return names, style.axis(column) | {"type": "category"}


def _markers(name: str, points: Sequence[Point], number: int) -> Part:
    colour = style.COLOURS[number % len(style.COLOURS)]
    symbol = style.SYMBOLS[number % len(style.SYMBOLS)]
    symbols = [symbol + "-open" * (each.result.qc.verdict == "fail") for each in points]
    marker = {"color": colour, "size": 10, "symbol": symbols, "line": {"width": 2, "color": colour}}
    return style.markers(name, [], [], **marker) | {
        "x": [each.x for each in points],
        "y": [each.y for each in points],
        "error_y": {"array": [each.uncertainty or 0 for each in points], "color": colour},
        "text": [style.label(f"{each.result.seq}: {result_title(each.result)}") for each in points],
        "hoverinfo": "text+x+y",
    }


def _listed(names: Sequence[str], most: int = 5) -> str:
    return "; ".join(names[:most]) + (f" and {len(names) - most} more" * (len(names) > most))
