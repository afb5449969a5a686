"""One daemon for each state folder."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from processing.errors import ServiceError

LOCK_NAME = "daemon.lock"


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
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ServiceError(
                f"another tofwatch is already running on {state}; stop it, "
                "or give this one its own --state"
            ) from None
        yield
    finally:
        os.close(descriptor)
