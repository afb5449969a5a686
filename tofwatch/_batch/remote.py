"""What a Dask worker runs."""

import os
import pickle
import threading
from collections.abc import Callable
from typing import Any

from processing.errors import ServiceError
from processing.model.version import VERSION
from processing.numerics.threads import ONE_THREAD

_ONE_AT_A_TIME = threading.Lock()  # the analysis is written for processes, not threads


class _Call:
    def __init__(self, function: Callable[..., object], arguments: tuple[object, ...]) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


def sealed(function: Callable[..., object], *arguments: object) -> bytes:
    """Bytes that make the call when `pickle.loads` is run on them.

    Dask itself then imports nothing of ours. So the scheduler needs no tofwatch, and a worker
    without it answers with an error, where it would otherwise drop out and put the blame on a file.
    """
    return pickle.dumps(_Call(function, arguments))


def _require_release(release: str) -> None:
    if release != VERSION:
        raise ServiceError(f"it has tofwatch {VERSION}")


def has_one_thread(release: str) -> bool:
    """Whether the numerical libraries of a worker of this release are held to one thread."""
    _require_release(release)
    return ONE_THREAD.items() <= os.environ.items()


def analyze(release: str, job: bytes) -> bytes:
    """A pickled `Task` and `Acquisition` in, a pickled `Done` out."""
    _require_release(release)
    task, acquisition = pickle.loads(job)
    with _ONE_AT_A_TIME:
        return pickle.dumps(task.on_bytes(acquisition))
