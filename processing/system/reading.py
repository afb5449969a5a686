"""Read files that other programs write, without ever standing in their way."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from processing.system.paths import usable

if sys.platform == "win32":
    from processing.system import windows

LOCK_POLL_S = 0.1


class InUseError(PermissionError):
    """Another program has locked the file, as only Windows lets it. That may pass."""

    def __init__(self, path: Path) -> None:
        reason = "another program has it locked; close it there, or let it finish"
        super().__init__(errno.EACCES, reason, str(path))


@contextmanager
def open_shared(path: Path) -> Iterator[IO[bytes]]:
    """Open a file for reading, while others may still write, rename and delete it."""
    if sys.platform == "win32":
        try:
            with windows.open_shared(str(usable(path))) as file:
                yield file
        except PermissionError as error:
            # A locked range of bytes fails the read, for which the C library keeps no code.
            if error.winerror in (None, windows.ERROR_SHARING_VIOLATION):
                raise InUseError(path) from error
            raise
    else:
        with path.open("rb") as file:
            yield file


def read_shared(path: Path, patience_s: float = 0.0) -> bytes:
    """A file's bytes, read as by `open_shared`. A lock is waited out for `patience_s`."""
    if sys.platform == "win32":
        deadline = time.monotonic() + patience_s
        while True:
            try:
                with open_shared(path) as file:
                    return file.read()
            except InUseError:
                if time.monotonic() >= deadline:
                    raise
            time.sleep(LOCK_POLL_S)
    else:
        return path.read_bytes()


def file_stamp(path: str) -> str:
    """`SIZE:MODIFIED:CHANGED`, with times in ns. The last shows an overwrite that kept both."""
    status = os.stat(path)  # noqa: PTH116  (a hot loop, and Path is slow)
    if sys.platform == "win32":
        changed_ns = windows.change_time_ns(path)  # `st_ctime` is the time of creation there
    else:
        changed_ns = status.st_ctime_ns
    return f"{status.st_size}:{status.st_mtime_ns}:{changed_ns}"
