"""Pause the work while the state folder cannot be written to."""

import shutil
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from daemon.store.errors import StoreError, UnwritableError
from daemon.system.logs import log

RETRY_S = 2.0  # of pause after a failed write
BYTES_PER_MB = 1e6

PauseCause = Literal["disk", "store"]


@dataclass(frozen=True)
class Pause:
    """Why work is paused. The `cause` is `store` where the disk is sound, as under a lock."""

    cause: PauseCause
    reason: str


class DiskSpace:
    """Free space in the state folder, and in `pause` why work is paused, if it is."""

    def __init__(self, state: Path) -> None:
        self._state = state
        self._failure: Pause | None = None
        self._failed_at = -float("inf")
        self.free_bytes = 0
        self.pause: Pause | None = None

    @property
    def pause_reason(self) -> str | None:
        """The cause of the pause and the way out, in words; None while work goes on."""
        return pause.reason if (pause := self.pause) else None

    def report(self, error: OSError | StoreError) -> None:
        """Pause the work for at least `RETRY_S` after a failed write. Any thread may call it."""
        if isinstance(error, StoreError):
            failure = Pause("disk" if isinstance(error, UnwritableError) else "store", str(error))
        else:
            failure = Pause(
                "disk",
                f"the state folder cannot be written to: {error}; "
                "free some space, or check the disk",
            )
        self._failure, self._failed_at = failure, time.monotonic()
        self._set(failure)

    def check(self, min_free_mb: float) -> None:
        """Measure the free space, and begin or end the pause. The main loop calls it."""
        try:
            self.free_bytes = shutil.disk_usage(self._state).free
        except OSError as error:
            self.report(error)
        if self.free_bytes < min_free_mb * BYTES_PER_MB:
            reason = (
                f"the disk of {self._state} has less than storage.min_free_mb "
                f"({min_free_mb:g} MB) free; free some space"
            )
            self._set(Pause("disk", reason))
        else:
            self._set(self._failure if time.monotonic() - self._failed_at < RETRY_S else None)

    def _set(self, pause: Pause | None) -> None:
        if pause and pause != self.pause:
            log.error("work paused", reason=pause.reason, cause=pause.cause)
        elif self.pause and not pause:
            log.info("work resumed")
        self.pause = pause
