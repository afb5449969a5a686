"""Locking, replacing and guarding our own files, on every system."""

import os
import sys
import time
from pathlib import Path
from typing import IO

if sys.platform == "win32":
    import msvcrt

    from daemon.system import windows
else:
    import fcntl

# Windows bars even readers from locked bytes, so the lock lies on one far beyond the file's end.
LOCKED_BYTE = 1 << 40
REPLACE_PATIENCE_S, REPLACE_POLL_S = 2.0, 0.02


def try_lock(descriptor: int) -> bool:
    """Lock an open file until it is closed or the process ends. False if another holds the lock.

    The content is left alone. Raises `OSError` on a file system that has no locks.
    """
    if sys.platform == "win32":
        return windows.lock_byte(msvcrt.get_osfhandle(descriptor), LOCKED_BYTE)
    else:  # noqa: RET505  (without it, type checkers read on for Windows)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True


def flush_to_disk(file: IO[bytes]) -> None:
    """Make what was written to an open file outlast a loss of power."""
    file.flush()
    os.fsync(file.fileno())
    if sys.platform == "darwin":  # where fsync leaves it in the drive's cache
        try:
            fcntl.fcntl(file.fileno(), fcntl.F_FULLFSYNC)
        except OSError:
            return  # not every file system has it


def replace_file(source: Path, target: Path) -> None:
    """Rename a file in one step, over any `target`, so that the name outlasts a loss of power."""
    if sys.platform == "win32":
        deadline = time.monotonic() + REPLACE_PATIENCE_S
        while True:
            try:
                return windows.move_file(source, target)
            except PermissionError:  # a reader or a virus scanner has one of the two open
                if time.monotonic() > deadline:
                    raise
            time.sleep(REPLACE_POLL_S)
    else:
        source.replace(target)
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def create_private(path: Path) -> IO[bytes]:
    """A new file that other users cannot read. Raises `FileExistsError` if there is one."""
    if sys.platform == "win32":
        descriptor = msvcrt.open_osfhandle(windows.create_private(path), os.O_NOINHERIT)
    else:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    return os.fdopen(descriptor, "wb")
