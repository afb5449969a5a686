"""What the name of a file or folder says, whatever it holds."""

import re
from collections.abc import Iterable
from pathlib import PurePath, PurePosixPath
from typing import TypeVar

from processing.formats.acquisition import BRUKER_DATA, BRUKER_HEADERS, is_bruker_data
from processing.formats.bruker import describe_location
from processing.model.spectrum import Metadata

AnyPath = TypeVar("AnyPath", bound=PurePath)

BRUKER_PROCESSED = "pdata"
SKIPPED_FOLDERS = {"__macosx", "$recycle.bin", "system volume information", "@eadir"}
SKIPPED_FILES = re.compile(
    r"[.~].*|.*~|#.*#"  # hidden files, ._ companions, editors' copies, Excel's ~$ locks
    r"|.*\.(tmp|temp|part|partial|filepart|crdownload|swp|bak|lock|log|md|rst)"
    r"|acqus?(\.org)?|sptype|procs?|1r",
    re.IGNORECASE | re.DOTALL,
)
PLATE_SHEETS = ("samples.csv", "samples.xlsx")
COMPRESSED_SUFFIX = re.compile(r"\.(gz|bz2|xz|zst)$")


def is_skipped_folder(name: str, siblings: Iterable[str]) -> bool:
    """Whether a folder of this name, beside files with those names, is not searched for spectra.

    Bruker's `pdata` holds the spectrum of the `fid` beside it again, and counts only without one.
    """
    if name.lower() == BRUKER_PROCESSED:
        return holds_raw_data(siblings)
    return name.startswith(".") or name.lower() in SKIPPED_FOLDERS


def holds_raw_data(names: Iterable[str]) -> bool:
    """Whether the names in a folder include Bruker's trace or its parameters."""
    return any(name.lower() in (BRUKER_DATA, *BRUKER_HEADERS) for name in names)


def run_folder(peak_list: AnyPath) -> AnyPath:
    """Where the `fid` of a flexAnalysis peak list would lie: above `pdata/1`, or beside it."""
    processed = peak_list.parent.parent
    return processed.parent if processed.name.lower() == BRUKER_PROCESSED else peak_list.parent


def is_skipped_file(name: str) -> bool:
    """Whether a file of this name is never taken for a spectrum, whatever it holds."""
    return SKIPPED_FILES.fullmatch(name) is not None


def is_plate_sheet(name: str) -> bool:
    """Whether this is the name of a table that says which sample lies on which spot."""
    return name.lower() in PLATE_SHEETS


def is_bruker_peak_list(name: str) -> bool:
    """Whether this is flexAnalysis's list, which beside a `fid` is the same spectrum again."""
    return name.lower() == "peaklist.xml"


def suffix_of(name: str) -> str:
    """The extension in lower case; of a compressed file, the one before that of its compression."""
    return PurePosixPath(COMPRESSED_SUFFIX.sub("", name.lower())).suffix


def describe_path(path: PurePosixPath) -> Metadata:
    """The sample, and for Bruker the spot, that a data file's path implies."""
    if is_bruker_data(path.name):
        return describe_location(path)
    return Metadata(sample=(path.with_suffix("") if path.suffix.lower() == ".gz" else path).stem)


def natural_order(name: str) -> str:
    """A key that sorts A2 before A10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)
