"""A few facts, a table and plots, as plain text or as one self-contained HTML file."""

from collections.abc import Iterator
from dataclasses import dataclass

from processing.report.render import plot
from processing.report.standalone import standalone_html
from processing.report.style import Figure


@dataclass(frozen=True)
class Page:
    """The first of `rows` holds the headings."""

    title: str
    facts: list[tuple[str, str]]
    rows: list[list[str]]
    figures: dict[str, Figure]

    def lines(self) -> Iterator[str]:
        yield from (self.title, *(f"  {label:<11} {text}" for label, text in self.facts), "")
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        yield from ("  " + "  ".join(map(str.rjust, row, widths)) for row in self.rows)

    def html(self) -> str:
        return standalone_html(
            "absolute.html",
            title=self.title,
            page=self,
            plots=[plot(name, each) for name, each in self.figures.items()],
        )
