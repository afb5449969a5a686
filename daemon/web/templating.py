"""The templates of the pages. Whatever is not `Markup` is escaped."""

from datetime import datetime
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from processing.model.basis import on_basis
from processing.output import labels, reaction, structure
from processing.output.labels import result_title
from processing.output.publication.options import MAX_SPECTRA
from processing.output.publication.sentence import experimental_sentence
from processing.output.report import formula_markup
from processing.output.report.render import MARKS
from processing.output.wording import contents_name


def page(name: str, /, **values: object) -> str:
    """The HTML of `templates/NAME.html`, filled with these values."""
    return _environment().get_template(f"{name}.html").render(view=name, **values)


def fragment(name: str, *values: object, **named: object) -> Markup:
    """The HTML of the macro `name` in `fragments.html`, called with these values."""
    macro = getattr(_environment().get_template("fragments.html").module, name)
    return Markup(macro(*values, **named))


def local_time(moment: str | None) -> str:
    """An ISO 8601 time as this machine's local time. Other text is returned as it is."""
    try:
        return f"{datetime.fromisoformat(moment or '').astimezone():%Y-%m-%d %H:%M:%S}"
    except (ValueError, OverflowError, OSError):
        return moment or ""


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("daemon.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(title_of=result_title, local_time=local_time, polymer=contents_name)
    environment.filters.update(formula_markup.FILTERS)
    environment.globals.update(marks=MARKS, labels=labels, on_basis=on_basis)
    environment.globals.update(experimental_sentence=experimental_sentence)
    environment.globals.update(reaction=reaction, structure=structure)
    environment.globals.update(max_stacked=MAX_SPECTRA["stacked"])
    return environment
