"""Summaries for a notebook, as one line and as HTML with no script. Users' text is escaped."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from processing.model.result import Result
from processing.model.text import printable
from processing.output import reaction
from processing.output.labels import m_n_label, result_title
from processing.output.wording import contents_name, describe_ends, facts_and_notes

Cells = Sequence[Sequence[str]]  # the first row holds the headings
MAX_TITLE = 60  # letters in a line


@dataclass(frozen=True)
class Card:
    """A heading with its verdict, the `answer`, findings as (level, text), facts and tables."""

    title: str
    verdict: str | None = None
    answer: str | None = None
    findings: Sequence[tuple[str, str]] = ()
    facts: Sequence[tuple[str, str]] = ()
    tables: Sequence[Cells] = field(default_factory=list)

    def html(self) -> str:
        """The card, with styles that touch nothing else in the notebook."""
        # The templates are slow to import, and a script never needs them.
        from processing.output.report.render import render

        return str(render("card.html", card=self))


def result_card(result: Result) -> Card:
    """What a result's page begins with, and its series."""
    rows = [
        (f"{number}", f"{each.share:.1%}", each.cation or "?", describe_ends(each))
        for number, each in enumerate(result.series, start=1)
    ]
    tables: list[Cells] = [[("Series", "Share", "Cation", "End groups"), *rows]] if rows else []
    about = facts_and_notes(result)
    if outcome := result.reaction:
        tables.insert(0, [reaction.HEADINGS, *reaction.species_rows(outcome)])
        if remark := reaction.remark(outcome):
            about.insert(0, ("Reaction", remark))
    return Card(
        result_title(result),
        result.qc.verdict,
        reaction.answer(outcome) if outcome else None,
        [(each.level, f"{each.check}: {each.message}") for each in result.qc.findings],
        about,
        tables,
    )


def result_summary(result: Result) -> str:
    """Such as "'peg' pass: PEG, Mn 1454 ± 1 u (neutral), Mw/Mn 1.011", with any findings."""
    parts = [contents_name(result)]
    if found := result.distribution:
        parts += [f"Mn {m_n_label(found)} u ({found.basis})", f"Mw/Mn {found.dispersity:.3f}"]
    if result.reaction:
        parts.append(reaction.answer(result.reaction))
    if result.qc.verdict == "error":
        parts += [each.message for each in result.qc.findings]
    elif checks := dict.fromkeys(each.check for each in result.qc.findings):
        parts.append(f"findings: {' '.join(checks)}")
    said = printable(", ".join(filter(None, parts))) or "no polymer"
    return f"{short(result_title(result))!r} {result.qc.verdict}: {said}"


def short(text: str) -> str:
    """A user's text on one line, and cut if it is long."""
    text = printable(text)
    return text if len(text) <= MAX_TITLE else f"{text[: MAX_TITLE - 1]}…"


def cells(rows: Iterable[Iterable[object]]) -> list[list[str]]:
    """Values as the text of a table. What was not determined is left empty."""
    return [[_cell(value) for value in row] for row in rows]


def _cell(value: object) -> str:
    if value is None or value != value:
        return ""
    return f"{value:.9g}" if isinstance(value, float) else short(str(value))
