"""A snapshot of the daemon, as `/api/status` and `tofwatch status` show it."""

from pathlib import Path
from typing import Literal, get_args

import msgspec

from daemon.store.space import PauseCause
from processing.errors import ServiceError
from processing.system.reading import read_shared
from processing.system.writing import replace_file

ENDPOINTS_NAME = "endpoints.json"

FolderState = Literal["starting", "watching", "empty", "missing", "hung"]
FOLDER_STATES: tuple[FolderState, ...] = get_args(FolderState)


class FolderStatus(msgspec.Struct, frozen=True):
    """One watched folder. `waiting` counts files that have been seen but not yet queued."""

    path: str
    state: str
    detail: str
    polling: bool
    scanning: bool
    waiting: int


class WorkerStatus(msgspec.Struct, frozen=True):
    """One worker that is in touch with the coordinator. Its `name` is `HOST:PID`."""

    name: str
    remote: bool
    busy: bool


class Endpoints(msgspec.Struct, frozen=True):
    """Where a daemon listens. It leaves this in its state folder for local clients."""

    pid: int
    http: str
    publish: str
    workers: str | None = None

    def save(self, state: Path) -> None:
        """Write `endpoints.json` into the state folder, whole or not at all."""
        partial = state / f"{ENDPOINTS_NAME}.partial"
        partial.write_bytes(msgspec.json.encode(self))
        replace_file(partial, state / ENDPOINTS_NAME)

    @classmethod
    def load(cls, state: Path) -> "Endpoints":
        """Those of the daemon on this state folder. Raises `ServiceError` if none has left any."""
        try:
            return msgspec.json.decode(read_shared(state / ENDPOINTS_NAME), type=cls)
        except (OSError, msgspec.DecodeError) as error:
            raise ServiceError(f"no daemon is running on {state}") from error


class Status(msgspec.Struct, frozen=True, kw_only=True):
    """`problems` says why the daemon is not ready; `backlog` counts files with no result yet."""

    version: str
    started_at: str
    ready: bool = False
    problems: tuple[str, ...] = ("starting",)
    pause_reason: str | None = None
    pause_cause: PauseCause | None = None
    folders: tuple[FolderStatus, ...] = ()
    workers: tuple[WorkerStatus, ...] = ()
    backlog: int = 0
    last_seq: int = 0
    free_bytes: int = 0
    acquisitions_bytes: int = 0
    endpoints: Endpoints | None = None
