"""The look that all printed figures share: fonts, sizes and colours, and text that stays text."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from processing.model.text import printable
from processing.output.report import style

PT_PER_MM = 72 / 25.4
TEXT_PT, SMALL_PT = 7.0, 6.0
LINE_PT = 0.5  # the thinnest that journals print
REGULAR_WEIGHT, BOLD_WEIGHT = 400, 700
INK, MUTED = "#000000", "#666666"
COLOURS = (style.VERMILION, style.BLUE, style.GREEN, style.PURPLE, style.ORANGE, style.SKY, MUTED)
SYMBOLS = "oDs^vPX"
# Each letter comes from the first installed font that has it. DejaVu Sans comes with matplotlib.
FONTS = (
    *("Arial", "Liberation Sans", "DejaVu Sans"),
    # For Chinese, Japanese and Korean, as Windows, macOS and Linux bring them.
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Arial Unicode MS"),
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Zen Hei", "WenQuanYi Micro Hei"),
    *("Droid Sans Fallback", "IPAGothic", "NanumGothic"),
)


@contextmanager
def journal_style() -> Iterator[None]:
    """Set matplotlib up for a journal, whatever the user's settings, and restore those after."""
    settings: dict[str, Any] = {
        "font.family": [*_families(), "sans-serif"],
        "font.size": TEXT_PT,
        "text.parse_math": False,
        "text.hinting": "none",  # so that text is as wide in a PNG as it was measured
        "svg.fonttype": "none",
        "svg.hashsalt": "tofwatch",  # the same figure gives the same bytes
        "pdf.fonttype": 42,  # TrueType, which stays editable; publishers refuse Type 3
        "axes.linewidth": LINE_PT,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.labelpad": 2.5,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-5, 8),
        "legend.frameon": False,
        "lines.linewidth": LINE_PT,
        "lines.solid_joinstyle": "round",
    }
    for axis in ("xtick", "ytick"):
        settings |= {f"{axis}.major.width": LINE_PT, f"{axis}.minor.width": LINE_PT}
        settings |= {f"{axis}.major.size": 2.5, f"{axis}.minor.size": 1.3, f"{axis}.major.pad": 1.5}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        # Only an SVG keeps letters that no font here has, for its reader's fonts to draw.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def text_width_pt(text: str, size_pt: float, bold: bool = False) -> float:
    """The printed width of the longest line. Call it within `journal_style`."""
    font = FontProperties(size=size_pt, weight="bold" if bold else "normal")
    return max(
        float(text_to_path.get_text_width_height_descent(line, font, False)[0])
        for line in text.split("\n")
    )


def shortened(text: str, room_pt: float, size_pt: float, bold: bool = False) -> str:
    """The text, without its middle if it is too wide: names mostly differ at their ends."""
    shown, kept = text, len(text)
    while kept > 2 and (width := text_width_pt(shown, size_pt, bold)) > room_pt:
        kept = max(min(kept - 1, int(kept * room_pt / width)), 2)
        shown = f"{text[: kept - kept // 2]}…{text[-(kept // 2) :]}"
    return shown


def drawable(text: str) -> str:
    """The text on one line, with each letter that no installed font has as its code point."""
    return "".join(each if font_files(each) else code_point(each) for each in printable(text))


@cache
def font_files(letter: str) -> tuple[str, ...]:
    """The files of the installed `FONTS` that have this letter."""
    return tuple(file for file, letters in _letters_by_file().items() if ord(letter) in letters)


def code_point(letter: str) -> str:
    """Such as "[U+8A66]", which unlike an empty box still tells two names apart."""
    return f"[U+{ord(letter):04X}]"


@cache
def _families() -> tuple[str, ...]:
    """The installed `FONTS`. Each is entered as regular and as bold, or matplotlib would warn."""
    listed, found = font_manager.fontManager.ttflist, []
    for family in FONTS:
        own = {
            each.weight: each for each in listed if (each.name, each.style) == (family, "normal")
        }
        if own:
            found.append(family)
            usual = own.get(REGULAR_WEIGHT) or next(iter(own.values()))
            listed += [
                replace(usual, weight=w) for w in (REGULAR_WEIGHT, BOLD_WEIGHT) if w not in own
            ]
    return tuple(found)


@cache
def _letters_by_file() -> dict[str, frozenset[int]]:
    files = (font_manager.findfont(FontProperties(family=[each])) for each in _families())
    return {file: frozenset(font_manager.get_font(file).get_charmap()) for file in files}
