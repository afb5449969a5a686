"""Write our own files so that a kill or a loss of power leaves the old content or the new."""

import errno
import os
import sys
import time
from pathlib import Path
from typing import IO

if sys.platform == "win32":
    from processing.system import windows
else:
    import fcntl

REPLACE_PATIENCE_S, REPLACE_POLL_S = 2.0, 0.02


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
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # a share may flush no folder
                raise
        finally:
            os.close(folder)
