"""Compare the names that users type with those of the libraries."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

NEAREST = 3


def tidied(text: str) -> str:
    """With the subscripts, dashes and spaces of a word processor made plain."""
    text = unicodedata.normalize("NFKC", text)
    return re.sub(r"[\u2010-\u2015\u2212]", "-", re.sub(r"\s+", " ", text)).strip()


def plain(name: str) -> str:
    """Equal for names that differ in letter case, spaces, brackets and hyphens."""
    return re.sub(r"[\s()_-]", "", tidied(name)).lower().replace("\u03b1", "alpha")


def nearest_names(text: str, known: Iterable[str]) -> list[str]:
    """Up to three known names that are most like `text`, the nearest first."""
    by_plain: dict[str, str] = {}
    for name in known:
        by_plain.setdefault(plain(name), name)
    close = get_close_matches(plain(text), by_plain, n=NEAREST, cutoff=0.5)
    return [by_plain[each] for each in close]


def nearest_entries(text: str, known: Iterable[str]) -> str:
    """A clause that proposes the nearest entries, and says where all of them are listed."""
    *others, last = [repr(each) for each in nearest_names(text, known)] or [""]
    nearest = f"{', '.join(others)} or {last}" if others else last
    return (f"; did you mean {nearest}?" if last else ".") + " `tofwatch library` lists the names"
