"""The blocks of a JCAMP-DX file, and their labelled records (`##LABEL= value`)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from processing.errors import UnreadableError
from processing.formats.format import finite_number

LABEL = re.compile(r"^[ \t]*##([^=\n]{0,200})=", re.MULTILINE)
COMMENT = re.compile(r"\$\$.*")
IGNORED_IN_LABELS = str.maketrans("", "", " \t-/_")
# A block with several of these holds one spectrum, and the first is the fullest form of it.
TABLES = ("XYDATA", "XYPOINTS", "DATATABLE", "PEAKTABLE", "PEAKASSIGNMENTS")


@dataclass(frozen=True)
class Record:
    """A value without its comments, and the number of the line on which it begins."""

    value: str
    line: int


@dataclass
class Block:
    """The records from a `##TITLE=` to its `##END=`, by their labels in upper case and unspaced.

    The pages of an NTUPLES block have records of their own.
    """

    records: dict[str, Record] = field(default_factory=dict)
    pages: list["Block"] = field(default_factory=list)
    is_ended: bool = False

    def text(self, label: str) -> str:
        """A value on one line; empty if the label is absent."""
        return " ".join(self.records[label].value.split()) if label in self.records else ""


def blocks(text: str) -> Iterator[Block]:
    """Each block as it ends, so a LINK block after those in it; last, any that has no end."""
    opened: list[Block] = []
    target = Block()
    for label, record in _records(text):
        if not opened or (label == "TITLE" and "TITLE" in opened[-1].records):
            opened.append(target := Block())
        if label == "END":
            opened[-1].is_ended = True
            yield opened.pop()
            target = opened[-1] if opened else Block()
            continue
        if label == "PAGE":
            opened[-1].pages.append(target := Block())
        elif label == "ENDNTUPLES":
            target = opened[-1]
        elif label in TABLES and label in target.records:
            raise UnreadableError(
                f"line {record.line} begins a second table in one block; "
                "give each spectrum its own ##TITLE= and ##END="
            )
        target.records[label] = record
    yield from opened


def number(text: str, label: str) -> float | None:
    """The value of a record as a number, or None if it is empty."""
    return finite_number(text, f"its ##{label}=") if text.strip() else None


def _records(text: str) -> Iterator[tuple[str, Record]]:
    line, counted_to = 1, 0
    found = LABEL.search(text)
    while found:
        following = LABEL.search(text, found.end())
        line, counted_to = line + text.count("\n", counted_to, found.start()), found.start()
        value = text[found.end() : following.start() if following else None]
        yield found[1].translate(IGNORED_IN_LABELS).upper(), Record(COMMENT.sub("", value), line)
        found = following
