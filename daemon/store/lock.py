"""One daemon for each state folder."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from daemon.system.files import try_lock
from processing.errors import ServiceError

LOCK_NAME = "daemon.lock"
# `is_held` takes the lock for a moment, and Windows may be slow to drop a killed daemon's.
PATIENCE_S, POLL_S = 0.5, 0.05


@contextmanager
def exclusive_state(state: Path) -> Iterator[None]:
    """The kernel drops the lock when the process ends, however it ends."""
    try:
        state.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(state / LOCK_NAME, os.O_RDWR | os.O_CREAT, 0o644)
    except OSError as error:
        raise ServiceError(
            f"the state folder {state}: {error.strerror}; choose another with --state"
        ) from error
    try:
        deadline = time.monotonic() + PATIENCE_S
        while not try_lock(descriptor):
            if time.monotonic() > deadline:
                raise ServiceError(
                    f"another tofwatch is already running on {state}; stop it, "
                    "or give this one its own --state"
                )
            time.sleep(POLL_S)
        yield
    finally:
        os.close(descriptor)


def is_held(state: Path) -> bool:
    """Whether a daemon is running on this state folder."""
    try:
        with (state / LOCK_NAME).open("rb") as file:
            return not try_lock(file.fileno())
    except FileNotFoundError:
        return False
