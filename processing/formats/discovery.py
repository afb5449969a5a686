"""Tell spectra from everything else that lies in an export folder."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path, PurePath
from typing import Protocol

from processing.formats.acquisition import BRUKER_DATA, BRUKER_HEADERS, is_bruker_data, path_label
from processing.formats.compressed import inflate_start, is_gzip
from processing.formats.foreign import VENDOR_SUFFIXES, is_binary
from processing.formats.xml.stream import root_name
from processing.model.decoding import decode_text

HEAD_BYTES = 1 << 16
STATE_MARKER = "tofwatch.sqlite"  # a folder that holds this is a daemon's state
SKIPPED_FOLDERS = {"pdata", "__macosx", "$recycle.bin", "system volume information", "@eadir"}
SKIPPED_FILES = re.compile(
    r"[.~].*|.*~|#.*#"  # hidden files, ._ companions, editors' copies
    r"|.*\.(tmp|temp|part|partial|filepart|crdownload|swp|bak|lock|log|md|rst)"
    r"|acqus?(\.org)?|sptype|procs?|1r",
    re.IGNORECASE | re.DOTALL,
)
# Files named like this are meant as data, so one that cannot be read is worth an error.
XML_SUFFIXES = {".mzml", ".mzxml", ".mzdata", ".imzml", ".msd"}
DATA_SUFFIXES = XML_SUFFIXES | VENDOR_SUFFIXES.keys()
XML_ROOTS = {"mzML", "indexedmzML", "mzXML", "mSD", "mzData"}
NUMERIC_ROW = re.compile(
    r"""[\s"',;|]*[-+]?[\d.][-+\d.eE]*["']?[\s,;|]+["']?[-+]?[\d.]+([eE\s"',;|].*)?"""
)
TEXT_SUFFIXES = {".txt", ".csv", ".tsv", ".dat", ".asc", ".xy", ".tab", ".prn"}
MIN_ROWS_IN_TEXT = 2  # with fewer rows of numbers it is a note
MIN_ROWS_ELSEWHERE = 50


def is_skipped_folder(name: str) -> bool:
    """Whether a folder of this name is hidden or of a kind that is never searched for spectra."""
    return name.startswith(".") or name.lower() in SKIPPED_FOLDERS


def is_skipped_file(name: str) -> bool:
    """Whether a file of this name is never taken for a spectrum, whatever it holds."""
    return SKIPPED_FILES.fullmatch(name) is not None


def is_meant_as_spectrum(path: Path) -> bool:
    """Whether a file's name or start is that of a spectrum, and not of a note or a photo."""
    if is_bruker_data(path.name):
        return True
    suffix = PurePath(path.name.lower().removesuffix(".gz")).suffix
    if suffix in DATA_SUFFIXES:
        return True
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if is_gzip(head):
        head = inflate_start(head, HEAD_BYTES)
    if root_name(head) in XML_ROOTS:
        return True
    text = decode_text(head)
    lines = text.split("\n", 2000)
    rows = sum(1 for line in lines if NUMERIC_ROW.fullmatch(line[:200]))
    if suffix not in TEXT_SUFFIXES:
        return rows >= MIN_ROWS_ELSEWHERE
    is_prose = text.strip() and not is_binary(text)
    mostly_numbers = sum(map(str.isdigit, text[:2000])) > 0.5 * len(text[:2000])
    return not is_prose or mostly_numbers or rows >= max(MIN_ROWS_IN_TEXT, min(len(lines) // 3, 20))


class Folders(Protocol):
    """The folders that a search has been through: a set, or for an archive a table on disk."""

    def add(self, folder: str, /) -> None:
        """Remember that a folder has been searched."""

    def __contains__(self, folder: str, /) -> bool: ...


def expand_paths(paths: Iterable[Path]) -> list[Path]:
    """The files that a user means by these paths, each once. A named file is always tried."""
    files: dict[str, Path] = {}
    for file in walk_paths(paths, set):
        files.setdefault(path_label(file), file)
    return list(files.values())


def walk_paths(paths: Iterable[Path], new_set: Callable[[], Folders]) -> Iterator[Path]:
    """The files that these paths mean, one by one and as often as the paths name them.

    `new_set` makes the record of searched folders for each path.
    """
    for path in paths:
        if path.name.lower() in BRUKER_HEADERS:
            path = path.with_name(BRUKER_DATA)
        yield from find_spectra(path, new_set()) if os.path.isdir(path) else [path]  # noqa: PTH112  (never raises)


def find_spectra(folder: Path, seen: Folders) -> Iterator[Path]:
    """The data files in a folder and below it, in order of name.

    A file or folder that cannot be looked at is yielded too, so that it is reported.
    """
    refused: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=refused.append, followlinks=True):
        real = os.path.realpath(parent)
        if real in seen or STATE_MARKER in files:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted((name for name in folders if not is_skipped_folder(name)), key=_natural)
        for name in sorted(files, key=_natural):
            path = Path(parent, name)
            try:
                if not is_skipped_file(name) and path.is_file() and is_meant_as_spectrum(path):
                    yield path
            except OSError:
                yield path
    yield from (Path(error.filename) for error in refused)


def _natural(name: str) -> str:
    """Sorts A2 before A10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)
