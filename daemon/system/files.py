"""Locking and guarding our own files, on every system."""

import os
import sys
from pathlib import Path
from typing import IO

if sys.platform == "win32":
    import msvcrt

    from daemon.system import windows
else:
    import fcntl

# Windows bars even readers from locked bytes, so the lock lies on one far beyond the file's end.
LOCKED_BYTE = 1 << 40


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


def create_private(path: Path) -> IO[bytes]:
    """A new file that other users cannot read. Raises `FileExistsError` if there is one."""
    if sys.platform == "win32":
        descriptor = msvcrt.open_osfhandle(windows.create_private(path), os.O_NOINHERIT)
    else:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    return os.fdopen(descriptor, "wb")
