"""MS/MS blocks beside a peak list, as in Mascot generic format (MGF). They are not analysed."""

import re

from processing.errors import UnreadableError
from processing.model.assumptions import Assumption, FragmentsLeftOut
from processing.model.decoding import unify_line_ends

FRAGMENT_HEADING = re.compile(
    r"ms\s?/?\s?ms|ms\^?2\b|pepmass|precursor|parent.?(ion|mass|m/?z)|begin ions"
    r"|fragments? (of|from)",
    re.IGNORECASE,
)
BLOCK = re.compile(r"^[ \t]*BEGIN IONS\b.*?(?:^[ \t]*END IONS\b|\Z)", re.MULTILINE | re.DOTALL)
BLOCK_KEYWORD = "BEGIN IONS"  # of the Mascot generic format
PRECURSOR = re.compile(r"^[ \t]*PEPMASS\s*=\s*0*[1-9]", re.MULTILINE)
FIRST_STAGE = re.compile(r"^[ \t]*MS_?LEVEL\s*=\s*1\b", re.MULTILINE)
ROW = re.compile(r"^[ \t]*\d[\d.,]*[ \t,;]+\d", re.MULTILINE)


def without_fragment_blocks(text: str) -> tuple[str, tuple[Assumption, ...]]:
    """The text with empty lines in place of each block that has a precursor, and a note of it."""
    if BLOCK_KEYWORD not in text:
        return text, ()
    text = unify_line_ends(text)
    starts = []

    def emptied(block: re.Match[str]) -> str:
        if not PRECURSOR.search(block[0]) or FIRST_STAGE.search(block[0]):
            return block[0]
        starts.append(block.start())
        return "\n" * block[0].count("\n")

    rest = BLOCK.sub(emptied, text).rstrip()
    if not starts:
        return text, ()
    if not ROW.search(rest):
        raise UnreadableError("it holds only MS/MS spectra; export the MS spectrum too")
    return rest, (FragmentsLeftOut(text.count("\n", 0, starts[0]) + 1, len(starts)),)
