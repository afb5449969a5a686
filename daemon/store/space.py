"""Pause the work while the state folder cannot be written to."""

import shutil
import time
from pathlib import Path

from daemon.system.logs import log

RETRY_S = 2.0  # of pause after a failed write
BYTES_PER_MB = 1e6


class DiskSpace:
    """Free space in the state folder, and in `pause_reason` why work is paused, if it is."""

    def __init__(self, state: Path) -> None:
        self._state = state
        self._failure = ""
        self._failed_at = -float("inf")
        self.free_bytes = 0
        self.pause_reason: str | None = None

    def report(self, error: Exception) -> None:
        """Pause the work for at least `RETRY_S` after a failed write. Any thread may call it."""
        self._failure = f"the state folder cannot be written to: {error}"
        self._failed_at = time.monotonic()
        self._set(self._failure)

    def check(self, min_free_mb: float) -> None:
        """Measure the free space, and begin or end the pause. The main loop calls it."""
        try:
            self.free_bytes = shutil.disk_usage(self._state).free
        except OSError as error:
            self.report(error)
        if self.free_bytes < min_free_mb * BYTES_PER_MB:
            self._set(
                f"the disk of {self._state} has less than storage.min_free_mb "
                f"({min_free_mb:g} MB) free"
            )
        else:
            self._set(self._failure if time.monotonic() - self._failed_at < RETRY_S else None)

    def _set(self, reason: str | None) -> None:
        if reason and reason != self.pause_reason:
            log.error("work paused", reason=reason, remedy="free some disk space; nothing is lost")
        elif self.pause_reason and not reason:
            log.info("work resumed")
        self.pause_reason = reason
