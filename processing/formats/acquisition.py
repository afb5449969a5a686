"""The bytes of one acquisition, which is all that a reader gets to see."""

import stat
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from processing.errors import UnreadableError
from processing.model.limits import MAX_FILE_BYTES, MAX_HEADER_BYTES
from processing.system.paths import path_label, usable
from processing.system.reading import read_shared

LOCK_PATIENCE_S = 10.0  # an export takes a few seconds at most
BRUKER_DATA = "fid"
BRUKER_HEADERS = ("acqu", "acqus")  # identical where both exist


@dataclass(frozen=True)
class Acquisition:
    """A data file and, for Bruker, its parameter file. `path` is only a label here."""

    path: str
    data: bytes
    header: bytes | None = None

    @property
    def location(self) -> PurePosixPath:
        """The path label, for taking apart into folders and name."""
        return PurePosixPath(self.path)


def is_bruker_data(name: str) -> bool:
    """Whether a file name is that of Bruker's raw trace, `fid`, in any letter case."""
    return name.lower() == BRUKER_DATA


def header_paths(path: Path) -> list[Path]:
    """Where the parameters of a data file may lie, in order of preference."""
    if not is_bruker_data(path.name):
        return []
    return [
        path.with_name(name.upper() if path.name.isupper() else name) for name in BRUKER_HEADERS
    ]


def load_acquisition(path: Path, patience_s: float = LOCK_PATIENCE_S) -> Acquisition:
    """Read a data file and its parameters. Raises OSError if the system cannot deliver them.

    A file that another program has locked is waited for, up to `patience_s`.
    """
    data = _read(usable(path), MAX_FILE_BYTES, patience_s)
    present = (each for each in map(usable, header_paths(path)) if each.exists())
    headers = (_read(each, MAX_HEADER_BYTES, patience_s) for each in present)
    return Acquisition(path_label(path), data, whole_header(headers))


def whole_header(headers: Iterable[bytes]) -> bytes | None:
    """The first of a spot's parameter files that has its end mark, or else the first of all."""
    first = None
    for header in headers:
        if b"##END=" in header:
            return header
        first = header if first is None else first
    return first


def _read(path: Path, limit_bytes: int, patience_s: float) -> bytes:
    # One stat for all three questions: `is_file` would take a share that drops out for an answer.
    status = path.stat()
    size = status.st_size
    if stat.S_ISDIR(status.st_mode):
        next(path.iterdir(), None)  # raises the reason why it could not be searched
    if not stat.S_ISREG(status.st_mode):
        raise UnreadableError("it is not a regular file")
    if size > limit_bytes:
        raise UnreadableError(f"{path.name} has {size:,} bytes; the limit is {limit_bytes:,}")
    return read_shared(path, patience_s)
