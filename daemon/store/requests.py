"""Ask a daemon to reload or stop, without a signal.

A request is an empty file in the state folder, so only who may write there can make one.
"""

import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from daemon.store.lock import is_held
from processing.errors import ServiceError, SettingsError
from processing.system.reading import read_shared
from processing.system.writing import replace_file

FOLDER_NAME = "requests"
STOP, RELOAD, ANSWER = ".stop", ".reload", ".answer"
TIMEOUT_S, POLL_S = 30.0, 0.05


class Requests:
    """The daemon's side. Requests that were left for an earlier daemon are dropped."""

    def __init__(self, state: Path) -> None:
        self._folder = state / FOLDER_NAME
        shutil.rmtree(self._folder, ignore_errors=True)
        with suppress(OSError):  # on a full disk we still start
            self._folder.mkdir(mode=0o755)

    def serve(self, stop: Callable[[], None], reload: Callable[[], str | None]) -> None:
        """Carry out the waiting requests. `reload` returns why it failed, if it did."""
        with suppress(OSError):  # whoever asked is told that no answer came
            for request in list(self._folder.iterdir()):
                if request.suffix == STOP:
                    stop()
                elif request.suffix == RELOAD:
                    request.unlink()
                    partial = request.with_suffix(".partial")
                    partial.write_bytes((reload() or "").encode(errors="backslashreplace"))
                    replace_file(partial, request.with_suffix(ANSWER))


def request_stop(state: Path) -> None:
    """Have the daemon on this state folder stop, and wait until it has."""
    with _request(state, STOP):
        _wait_until(lambda: not is_held(state), state)


def request_reload(state: Path) -> None:
    """Have the daemon read its settings again. Raises `SettingsError` if it refuses them."""
    with _request(state, RELOAD) as request:
        answer = request.with_suffix(ANSWER)
        _wait_until(answer.exists, state)
        refusal = read_shared(answer, TIMEOUT_S).decode()
        with suppress(OSError):
            answer.unlink()
    if refusal:
        raise SettingsError(f"{refusal}; the old settings stay in force")


@contextmanager
def _request(state: Path, kind: str) -> Iterator[Path]:
    request = state / FOLDER_NAME / f"{secrets.token_hex(8)}{kind}"
    try:
        if not is_held(state):
            raise ServiceError(f"no daemon is running on {state}; name its folder with --state")
        request.touch()
    except OSError as error:
        raise ServiceError(
            f"{error.filename}: {error.strerror}; ask as the daemon's user, once it has started"
        ) from error
    try:
        yield request
    finally:
        with suppress(OSError):
            request.unlink()


def _wait_until(condition: Callable[[], bool], state: Path) -> None:
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        if time.monotonic() > deadline:
            raise ServiceError(
                f"the daemon on {state} did not answer within {TIMEOUT_S:g} s; see its log"
            )
        time.sleep(POLL_S)
