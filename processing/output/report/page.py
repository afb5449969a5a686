"""A few facts, tables and plots, as plain text or as one self-contained HTML file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from processing.model.version import VERSION
from processing.output.report.style import Figure

Rows = list[list[str]]  # the first holds the headings
NOT_DETERMINED = "not determined"


@dataclass(frozen=True)
class Page:
    """The outcome of a command: labelled facts, tables that begin with headings, and figures."""

    title: str
    facts: list[tuple[str, str]] = field(default_factory=list)
    tables: list[Rows] = field(default_factory=list)
    figures: dict[str, Figure] = field(default_factory=dict)

    def lines(self, warnings: Sequence[str]) -> Iterator[str]:
        """The title, facts, tables and warnings as lines for a terminal."""
        yield self.title
        indent = max((len(label) for label, _ in self.facts), default=0)
        yield from (f"  {label:<{indent}}  {text}" for label, text in self.facts)
        for rows in self.tables:
            first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
            yield ""
            for name, *cells in rows:
                yield "  ".join(["", name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        if warnings:
            yield from ("", *(f"Warning: {each}" for each in warnings))

    def html(self, warnings: Sequence[str], inputs: Sequence[str]) -> str:
        """The whole page with its figures, warnings and names of input files, as one HTML file."""
        # Only a report needs the templates, which are slow to import.
        from processing.output.report.render import plot
        from processing.output.report.standalone import standalone_html

        plots = [plot(name, each) for name, each in self.figures.items()]
        return standalone_html(
            "page.html",
            self.title,
            page=self,
            warnings=warnings,
            plots=plots,
            inputs=inputs,
            version=VERSION,
        )
