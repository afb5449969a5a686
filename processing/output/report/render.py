"""Results as HTML. Whatever comes from a file or a user is escaped."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Literal, NamedTuple

import msgspec
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from processing.model.basis import on_basis
from processing.model.result import Result
from processing.model.text import printable
from processing.output import corrections, labels, reaction, structure
from processing.output.oligomer_table import oligomer_table
from processing.output.provenance import provenance
from processing.output.report import formula_markup
from processing.output.report.figures import TITLES, ZOOMABLE, Figure
from processing.output.report.plate import lay_out
from processing.output.wording import (
    UNCERTAINTY,
    contents_name,
    describe_ends,
    facts_and_notes,
    headline,
)

MARKS = {"pass": "✓", "warn": "!", "fail": "✕", "error": "?"}  # for those who see no colour
# Those that stand above the tables, and below them. The rest fold away.
OPEN_FIGURES = (("spectrum", "fit"), ("distribution", "fingerprint", "drift"))
SHOWN_SERIES = 3  # in the answer; the table has all
ASSETS = {
    "plotly.min.js": ("plotly", "package_data"),
    "plots.js": ("processing.output.report", "static"),
    "base.css": ("processing.output.report", "static"),
}


class ResultParts(NamedTuple):
    """The HTML of a result in the order of reading. A page puts its own forms in between."""

    answer: Markup
    spectrum: Markup
    tables: Markup
    details: Markup


def result_section(
    result: Result, figures: Mapping[str, Figure], caveat: str | None = None
) -> Markup:
    """All of `result_parts` as one section."""
    parts = Markup().join(result_parts(result, figures, caveat=caveat))
    return Markup('<section class="result">{}</section>').format(parts)


def result_parts(
    result: Result,
    figures: Mapping[str, Figure],
    zoom_url: str | None = None,
    caveat: str | None = None,
    explorer: Markup | None = None,
    heading: Literal["h1", "h2"] = "h2",
) -> ResultParts:
    """The HTML of one result.

    `caveat` says why plots are missing or differ from the tables. An `explorer` takes the place of
    the spectrum's figures, and brings the buttons that choose a peak or accept a candidate.
    `heading` is the element that holds the result's name.
    """
    plots = {name: plot(name, each, zoom_url) for name, each in figures.items()}
    spectrum, beside = ([plots.pop(name) for name in own if name in plots] for own in OPEN_FIGURES)
    note = Markup('<p class="caveat" role="note">{}</p>').format(caveat) if caveat else Markup()
    measured = [each for each in oligomer_table(result) if each.ion and each.measured]
    return ResultParts(
        render("answer.html", result=result, heading=heading),
        note + (explorer or Markup().join(spectrum)),
        render("tables.html", result=result, plots=beside, can_correct=bool(explorer)),
        render("details.html", result=result, plots=list(plots.values()), oligomers=measured),
    )


def plot(name: str, figure: Figure, zoom_url: str | None = None, title: str = "") -> Markup:
    """A captioned figure as HTML, for plots.js to draw. A `name` not in `TITLES` is the caption."""
    return render(
        "plot.html",
        name=name,
        title=title or TITLES.get(name, name[:1].upper() + name[1:]),
        json=embedded(figure),
        is_wide=name in ZOOMABLE,
        zoom_url=zoom_url if name in ZOOMABLE else None,
    )


def embedded(value: object) -> Markup:
    """JSON for a script element. With no "<" in it, no text can end that element."""
    return Markup(msgspec.json.encode(value).decode().replace("<", "\\u003c"))


def plate_map(results: Sequence[Result], link: Callable[[Result], str]) -> Markup:
    """A target plate as HTML, with each spot's verdict and a link to its result.

    96 spots, or 384 if they need it. Of two results for one spot, the later is shown.
    """
    return render("plate.html", plate=lay_out(results), link=link)


@cache
def asset(name: str) -> bytes:
    """The bytes of a style sheet or script in `ASSETS`; any other name raises KeyError."""
    package, folder = ASSETS[name]
    return files(package).joinpath(folder).joinpath(name).read_bytes()


def render(template: str, **values: object) -> Markup:
    """Fill in one of the report's HTML templates, escaping the values."""
    return Markup(_environment().get_template(template).render(values))


def _number(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def _shown(value: object) -> object:
    if value is None:
        return ""
    return printable(value) if type(value) is str else value


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("processing.output.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": _number, "ends": labels.ends_label}
    environment.filters |= formula_markup.FILTERS
    environment.globals |= {
        "marks": MARKS,
        "facts_and_notes": facts_and_notes,
        "headline": headline,
        "provenance": provenance,
        "lay_out": lay_out,
        "describe_ends": describe_ends,
        "contents_name": contents_name,
        "labels": labels,
        "reaction": reaction,
        "structure": structure,
        "corrections": corrections,
        "uncertainty": UNCERTAINTY,
        "shown_series": SHOWN_SERIES,
        "on_basis": on_basis,
        "result_title": labels.result_title,
    }
    return environment
