"""Whether a file of no recognised format looks like the export of a spectrum.

One that does is tried, and gives an error if it is not read. Any other is passed over, so that
notes, photos and tofwatch's own tables can lie among the spectra.
"""

import re
from collections.abc import Sequence

from processing.formats.foreign import OLE_SIGNATURE, XML_ROOTS, is_binary
from processing.formats.names import is_plate_sheet, suffix_of
from processing.formats.xml.stream import root_name
from processing.model.decoding import decode_text

TEXT_SUFFIXES = {".txt", ".csv", ".tsv", ".dat", ".asc", ".xy", ".tab", ".prn"}
PAGE_ROOTS = {"html", "svg"}
MIN_ROWS_IN_TEXT = 2  # with fewer rows of numbers it is a note
MIN_ROWS_ELSEWHERE = 50
MIN_PEAKS = 5  # where headings or tags say that they are peaks
MAX_LINES, MAX_LINE_LENGTH = 2000, 400  # that are looked at

# Not the mass that is weighed in, nor the molar mass of a chromatogram.
MASS_WORD = (
    r"(?<![a-z])(?:m/z|m_z|m\.z|mz|moverz|(?<!molar )mass(?:es|e)?(?!\W{1,3}[mµuk]?g\b))(?![a-z])"
)
INTENSITY_WORD = (
    r"(?<![a-z])(?:intens[a-zäé]*|abund[a-z]*|height|area|counts|absi|int|a\.i)(?![a-z])"
)
MASS, INTENSITY = re.compile(MASS_WORD, re.IGNORECASE), re.compile(INTENSITY_WORD, re.IGNORECASE)
NUMERIC_ROW = re.compile(
    r"""[\s"',;|]*[-+]?[\d.][-+\d.eE]*["']?[\s,;|]+["']?[-+]?[\d.]+([eE\s"',;|].*)?"""
)
NUMBER_CELL = re.compile(r"""(?<![^\s"',;|])-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?(?![^\s"',;|])""")
ION_MASS_CELL = re.compile(r"""(?<![^\s"',;|])\d{3,6}\.\d{2,}(?![^\s"',;|])""")
# A tag, attribute or key, and then a number or an array.
VALUE = r"""\w{0,12}(?:["']?\s*[=:]\s*["'\[]?|>)\s*[-+\d]"""
MASS_VALUE = re.compile(rf"(?:m/z|mz|mass){VALUE}", re.IGNORECASE)
INTENSITY_VALUE = re.compile(rf"(?:intens|abund|height|absi|\bi\b|\bint\b){VALUE}", re.IGNORECASE)
MASS_ARRAY = re.compile(
    r"""(?:m/z|mz|mass)\w{0,12}(?:"\s*:\s*\[|[^<>]{0,200}>)\s*"""
    r"(?:[A-Za-z0-9+/]{200}|(?:[\d.]+[\s,;]+){20})",
    re.IGNORECASE,
)
# How every table and every result that tofwatch writes begins.
OWN_COLUMNS = re.compile(r"\bpath\W{1,3}index\W{1,3}sample\W{1,3}spot\b")
OWN_RESULT = re.compile(r'"source":\s*\{\s*"path":')


def resembles_export(name: str, head: bytes) -> bool:
    """Whether a file with this name and start holds a table of numbers, or peaks in any markup."""
    suffix = suffix_of(name)
    if head.startswith(OLE_SIGNATURE) and suffix not in TEXT_SUFFIXES:
        # Word files are OLE too, but an old workbook alone is meant as data.
        return suffix == ".xls" and names_mass_list(head.replace(b"\0", b" ").decode("latin-1"))
    text = decode_text(head)
    lines = text.split("\n", MAX_LINES)
    if OWN_COLUMNS.search(lines[0]) or OWN_RESULT.search(text[:1000]):
        return False
    if is_plate_sheet(name):
        return has_headed_peaks(lines) or count_numeric_rows(lines[:1]) == 1
    root = root_name(head)
    if root and root.lower() in PAGE_ROOTS:
        return False
    if (root or text.lstrip().startswith(("{", "["))) and _has_marked_up_peaks(root, text):
        return True
    if suffix not in TEXT_SUFFIXES:
        return count_numeric_rows(lines) >= MIN_ROWS_ELSEWHERE or (
            not is_binary(text) and has_headed_peaks(lines)
        )
    is_prose = text.strip() and not is_binary(text)
    mostly_numbers = sum(map(str.isdigit, text[:2000])) > 0.5 * len(text[:2000])
    return not is_prose or mostly_numbers or is_table_of_numbers(lines)


def is_table_of_numbers(lines: Sequence[str]) -> bool:
    """Whether a good part of the lines are rows of numbers, perhaps beside labels."""
    enough = max(MIN_ROWS_IN_TEXT, min(len(lines) // 3, 20))
    if count_numeric_rows(lines) >= enough or has_headed_peaks(lines):
        return True
    labelled = sum(1 for line in lines if _has_two_numbers(line) and ION_MASS_CELL.search(line))
    return labelled >= max(enough, MIN_PEAKS, len(lines) // 2)


def count_numeric_rows(lines: Sequence[str]) -> int:
    """How many lines begin with two numbers."""
    return sum(1 for line in lines if NUMERIC_ROW.fullmatch(line[:200]))


def names_mass_list(headings: str) -> bool:
    """Whether the text has a word for m/z and one for intensity."""
    return bool(MASS.search(headings) and INTENSITY.search(headings))


def has_headed_peaks(lines: Sequence[str]) -> bool:
    """Whether a line of such headings is directly followed by rows of numbers."""
    filled = [line[:MAX_LINE_LENGTH] for line in lines if line.strip(" \t,;")]
    return any(
        names_mass_list(line)
        and sum(map(_has_two_numbers, filled[number + 1 : number + 2 + MIN_PEAKS])) >= MIN_PEAKS
        for number, line in enumerate(filled)
    )


def _has_two_numbers(line: str) -> bool:
    return len(NUMBER_CELL.findall(line[:MAX_LINE_LENGTH])) >= 2


def _has_marked_up_peaks(root: str | None, text: str) -> bool:
    """A method or a list of calibrants has masses too, but no intensity for each."""
    if root in XML_ROOTS or MASS_ARRAY.search(text):
        return True
    masses, intensities = len(MASS_VALUE.findall(text)), len(INTENSITY_VALUE.findall(text))
    return min(masses, intensities) >= max(MIN_PEAKS, masses / 5)
