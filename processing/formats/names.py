"""What the name of a file or folder says, whatever it holds."""

import re
from pathlib import PurePosixPath

from processing.formats.acquisition import is_bruker_data
from processing.formats.bruker import describe_location
from processing.model.spectrum import Metadata

SKIPPED_FOLDERS = {"pdata", "__macosx", "$recycle.bin", "system volume information", "@eadir"}
SKIPPED_FILES = re.compile(
    r"[.~].*|.*~|#.*#"  # hidden files, ._ companions, editors' copies, Excel's ~$ locks
    r"|.*\.(tmp|temp|part|partial|filepart|crdownload|swp|bak|lock|log|md|rst)"
    r"|acqus?(\.org)?|sptype|procs?|1r",
    re.IGNORECASE | re.DOTALL,
)
PLATE_SHEETS = ("samples.csv", "samples.xlsx")
COMPRESSED_SUFFIX = re.compile(r"\.(gz|bz2|xz|zst)$")


def is_skipped_folder(name: str) -> bool:
    """Whether a folder of this name is hidden or of a kind that is never searched for spectra."""
    return name.startswith(".") or name.lower() in SKIPPED_FOLDERS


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
