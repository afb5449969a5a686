"""Paragraphs, tables and pictures for a PDF. Whatever text they are given stays text."""

import io
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.platypus import Flowable, Paragraph, Table

from processing.model.text import printable
from processing.output.publication.typeface import MUTED, code_point, font_files
from processing.output.report import style

WIDTH_MM = 175.0  # of the text, which US letter paper holds too
WIDTH_PT = WIDTH_MM * mm
PAGE_SIZE = A4
REGULAR, BOLD = "tofwatch-DejaVuSans", "tofwatch-DejaVuSans-Bold"
RULE = "#d3d7dc"
VERDICT_COLOURS = {
    "pass": style.GREEN,
    "warn": style.YELLOW,
    "fail": style.VERMILION,
    "error": style.PURPLE,
}
# Adobe's Chinese, Japanese and Korean fonts, by what they hold. They are not embedded, and not
# every PDF reader supplies them, so they serve only where no installed font can.
ASIAN_FONTS = {
    "gb2312": "STSong-Light",
    "shift_jis": "HeiseiMin-W3",
    "euc_kr": "HYSMyeongJo-Medium",
    "gbk": "STSong-Light",
}
LAST_PLAIN_LETTER = 0xFFFF  # later ones cannot be copied out of the file again
MAX_LETTERS = 2000  # of a paragraph; a longer one ends in an ellipsis
PADDING_PT = 3.0

BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=8.5, leading=11.5, spaceAfter=3)
QUIET = ParagraphStyle("quiet", BODY, textColor=MUTED)
TITLE = ParagraphStyle("title", BODY, fontName=BOLD, fontSize=15, leading=19, spaceAfter=6)
NAME = ParagraphStyle("name", TITLE, fontSize=13, leading=16)
ANSWER = ParagraphStyle("answer", BODY, fontName=BOLD, fontSize=10.5, leading=14, spaceBefore=4)
HEADING = ParagraphStyle("heading", ANSWER, fontSize=9.5, spaceBefore=9, keepWithNext=True)
CELL = ParagraphStyle("cell", BODY, fontSize=7.5, leading=9.8)
LABEL = ParagraphStyle("label", CELL, textColor=MUTED)
CAPTION = ParagraphStyle("caption", CELL, fontName=BOLD, spaceAfter=0)


def paragraph(text: str, look: ParagraphStyle = BODY, link: str | None = None) -> Paragraph:
    """Plain text in any script, which leads to the `Bookmark` called `link` if one is named."""
    shown = printable(text if len(text) <= MAX_LETTERS else f"{text[:MAX_LETTERS]}…")
    runs = []
    for font, letters in groupby(shown, lambda each: _font_for(each, look.fontName)):
        run = escape("".join(each if font else code_point(each) for each in letters))
        runs.append(run if font in (None, look.fontName) else f'<font name="{font}">{run}</font>')
    markup = "".join(runs)
    return Paragraph(
        f'<a href="#{link}" color="{style.BLUE}">{markup}</a>' if link else markup, look
    )


def needs_readers_fonts(text: str) -> bool:
    """Whether any letter would be set in one of `ASIAN_FONTS`."""
    return any(_font_for(each, REGULAR) in ASIAN_FONTS.values() for each in set(text))


def table(
    headings: Sequence[str], rows: Sequence[Sequence[str | Paragraph]], extra: Sequence[Any] = ()
) -> Table:
    """A ruled table as wide as the text. Columns without any text are left out.

    `extra` are further table commands of reportlab.
    """
    kept = [n for n in range(len(headings)) if any(row[n] for row in rows)]
    cells = [[paragraph(headings[n], LABEL) for n in kept]]
    cells += [[_cell(row[n]) for n in kept] for row in rows]
    rules = [("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE), *extra]
    return grid(cells, _column_widths(cells), rules, repeatRows=1, splitInRow=1)


def labelled(pairs: Sequence[tuple[str, str]], extra: Sequence[Any] = ()) -> Table:
    """A label and its text on each line."""
    cells = [[paragraph(label, CELL if extra else LABEL), _cell(text)] for label, text in pairs]
    first = min(max(_natural_width(row[0]) for row in cells) + 6, WIDTH_PT / 3)
    return grid(cells, [first, WIDTH_PT - first], extra, splitInRow=1)


def grid(
    cells: Sequence[Sequence[object]], widths: Sequence[float], extra: Sequence[Any], **options: Any
) -> Table:
    """Cells in columns of these widths in points, with reportlab's table commands `extra`."""
    everywhere = (0, 0), (-1, -1)
    commands = [("VALIGN", *everywhere, "TOP"), ("FONTNAME", *everywhere, REGULAR)]
    paddings = [(f"{side}PADDING", *everywhere, PADDING_PT) for side in ("LEFT", "RIGHT")]
    paddings += [(f"{side}PADDING", *everywhere, 1.3) for side in ("TOP", "BOTTOM")]
    commands_in_order = [*commands, *paddings, *extra]
    return Table(cells, widths, style=commands_in_order, hAlign="LEFT", spaceAfter=4, **options)


class Picture(Flowable):  # type: ignore[misc]
    """A PNG of this size in mm. It is unpacked only when its page is drawn."""

    def __init__(self, png: bytes, width_mm: float, height_mm: float) -> None:
        super().__init__()
        self._png, self.width, self.height = png, width_mm * mm, height_mm * mm

    def draw(self) -> None:
        self.canv.drawImage(ImageReader(io.BytesIO(self._png)), 0, 0, self.width, self.height)


class Bookmark(Flowable):  # type: ignore[misc]
    """The target of links called `name`, and an entry in the reader's outline."""

    def __init__(self, name: str, title: str) -> None:
        super().__init__()
        self._name, self._title = name, printable(title)

    def draw(self) -> None:
        self.canv.bookmarkPage(self._name)
        self.canv.addOutlineEntry(self._title, self._name)


def _cell(value: str | Paragraph) -> Paragraph:
    return paragraph(value, CELL) if isinstance(value, str) else value


def _natural_width(cell: Paragraph) -> float:
    widths = (pdfmetrics.stringWidth(x.text, x.fontName, x.fontSize) for x in cell.frags)
    return float(sum(widths)) + 2 * PADDING_PT + 1


def _column_widths(cells: Sequence[Sequence[Paragraph]]) -> list[float]:
    """Narrow columns get all that they need, and the wide ones share the rest and wrap."""
    wanted = [max(map(_natural_width, column)) for column in zip(*cells, strict=True)]
    if (spare := WIDTH_PT - sum(wanted)) >= 0:
        return [each + spare / len(wanted) for each in wanted]
    left = WIDTH_PT
    for done, number in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        wanted[number] = min(wanted[number], left / (len(wanted) - done))
        left -= wanted[number]
    return wanted


@cache
def _font_for(letter: str, usual: str) -> str | None:
    if ord(letter) > LAST_PLAIN_LETTER:
        return None
    if ord(letter) in register_fonts()[usual]:
        return usual
    for file in font_files(letter):
        if ord(letter) in _register(name := f"tofwatch-{Path(file).name}", file):
            return name
    for encoding, name in ASIAN_FONTS.items():
        if letter.encode(encoding, errors="ignore"):
            pdfmetrics.registerFont(UnicodeCIDFont(name))
            return name
    return None


@cache
def register_fonts() -> dict[str, frozenset[int]]:
    """Make the text's fonts, which come with matplotlib, known. Gives the letters of each."""
    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    return {
        name: _register(name, str(folder / f"{name.removeprefix('tofwatch-')}.ttf"))
        for name in (REGULAR, BOLD)
    }


@cache
def _register(name: str, file: str) -> frozenset[int]:
    """Make a font known, and give its letters; none if its format or licence bars embedding."""
    try:
        font = TTFont(name, file)
    except TTFError:
        return frozenset()
    pdfmetrics.registerFont(font)
    return frozenset(font.face.charToGlyph)
