"""What `tofwatch check` looks at: folders, the state, ports and keys. It changes nothing."""

import os
import shutil
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import zmq

from daemon.alerts.channels import load_channels
from daemon.monitoring.status import Endpoints
from daemon.settings.config import Config
from daemon.settings.schema import Folder
from daemon.store.database import Database, require_usable_sqlite
from daemon.store.space import BYTES_PER_MB
from daemon.system.mounts import is_remote
from daemon.system.sockets import Context, bind
from daemon.watch.sheet_search import find_sheets
from daemon.web.client import Client
from daemon.web.server import listening_socket
from daemon.workers.keys import AllowList, read_key
from processing.errors import ServiceError, SettingsError, TofwatchError
from processing.formats.discovery import STATE_MARKER
from processing.output.sheet_notes import fault_line
from processing.system.paths import real_path

TIMEOUT_S = 5.0


@dataclass(frozen=True)
class Check:
    """One line of `tofwatch check`: what was looked at, and what was found.

    A `warning` is a fault with which the daemon runs all the same.
    """

    subject: str
    ok: bool
    detail: str
    warning: bool = False


def preflight(config: Config) -> Iterator[Check]:
    """Check all that a daemon with these settings needs. A mount gets `TIMEOUT_S`."""
    settings, workers = config.settings, config.settings.workers
    yield Check("settings", True, f"valid; the method is {config.method.name!r}")
    if not settings.folders:
        yield Check("folders", False, "none is named")
    for folder in settings.folders:
        yield (reached := _run(f"folder {folder.path}", partial(_folder, folder, config)))
        if reached.ok:
            yield from _sheets(folder, config)
    yield (state := _run(f"state {config.state}", partial(_state, config)))
    if state.ok:
        yield _run("store", partial(_store, config.state), timeout_s=None)  # it is read whole
    yield _run("token", lambda: "set" if config.required_token() else "not needed on loopback")
    if settings.notify:
        yield _run(
            "notify",
            lambda: f"{len(load_channels(config))} channels; try them with `tofwatch alerts test`",
        )
    if workers.secret_key and workers.authorized_keys:
        yield _run(
            "worker keys", partial(_keys, Path(workers.secret_key), Path(workers.authorized_keys))
        )

    running: Endpoints | None = None
    with suppress(TofwatchError):
        running = (
            Client(lambda: Endpoints.load(config.state).http, config.token()).status().endpoints
        )
    for subject, address, held in (
        ("listen", settings.listen, running and running.http),
        ("publish", settings.publish, running and running.publish),
        ("workers.listen", workers.listen, running and running.workers),
    ):
        if address and held and held.rpartition(":")[2] == address.rpartition(":")[2]:
            yield Check(
                f"{subject} {address}", True, "in use by the daemon that runs on this state"
            )
        elif address:
            yield _run(f"{subject} {address}", partial(_port, address, subject))


def require_local_state(config: Config) -> None:
    """Raise `SettingsError` if the state folder, which need not exist, is on a network mount."""
    is_allowed = config.settings.storage.allow_network_mount
    if not is_allowed and is_remote(real_path(config.state)):
        raise SettingsError(
            f"the state folder {config.state} is on a network mount, where SQLite is not safe; "
            "choose a local disk with --state, or set storage.allow_network_mount"
        )


def _run(subject: str, look: Callable[[], str], timeout_s: float | None = TIMEOUT_S) -> Check:
    """On a thread, since a dead mount never answers."""
    outcome = [Check(subject, False, f"no answer within {TIMEOUT_S:g} s")]

    def attempt() -> None:
        try:
            outcome[0] = Check(subject, True, look())
        except OSError as error:
            outcome[0] = Check(subject, False, error.strerror or str(error))
        except TofwatchError as error:
            outcome[0] = Check(subject, False, str(error))

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(timeout_s)
    return outcome[0]


def _folder(folder: Folder, config: Config) -> str:
    with os.scandir(folder.path) as listing:
        content = "readable" if next(listing, None) else "empty"
    if is_remote(real_path(folder.path)):
        return f"{content}; a network mount, which is polled"
    return f"{content}; polled" if folder.poll or config.settings.watch.poll else content


def _sheets(folder: Folder, config: Config) -> Iterator[Check]:
    """How many plate sheets there are, and each fault. Nothing if there is none."""
    faults: list[str] = []

    def look() -> str:
        sheets, are_all = find_sheets(folder, TIMEOUT_S / 2)
        for sheet in sheets:
            faults.extend(fault_line(sheet.path, each) for each in config.plan.sheet_faults(sheet))
        if not are_all:
            return f"{len(sheets)} found; the folder is too large to search to its end"
        return f"{len(sheets)} found" if sheets else ""

    found = _run(f"plate sheets in {folder.path}", look, 4 * TIMEOUT_S)
    if found.detail:
        yield Check(found.subject, True, found.detail, warning=not found.ok)
    yield from (Check("plate sheet", True, each, warning=True) for each in faults[:])


def _state(config: Config) -> str:
    existing = next(each for each in (config.state, *config.state.parents) if each.exists())
    if not (existing.is_dir() and os.access(existing, os.W_OK | os.X_OK)):
        raise ServiceError(f"{existing} is not a folder that this user may write to")
    require_local_state(config)
    free_mb = shutil.disk_usage(existing).free / BYTES_PER_MB
    if free_mb < config.settings.storage.min_free_mb:
        raise ServiceError(f"only {free_mb:.0f} MB are free")
    return f"{free_mb:,.0f} MB free"


def _store(state: Path) -> str:
    require_usable_sqlite()
    if not (state / STATE_MARKER).exists():
        return f"new; SQLite {sqlite3.sqlite_version}"
    with closing(Database(state, any_age=True)) as database:
        database.verify()
        count = database.value("SELECT count(*) FROM results")
    return f"{count} results, intact; SQLite {sqlite3.sqlite_version}"


def _keys(secret_key: Path, authorized_keys: Path) -> str:
    read_key(secret_key, "secret")
    return f"{len(AllowList(authorized_keys).keys())} workers are authorized"


def _port(address: str, setting: str) -> str:
    if address.startswith("ipc://") and zmq.has("ipc"):
        # Binding would take the path away from whoever holds it.
        if not os.access(Path(address.removeprefix("ipc://")).parent, os.W_OK):
            raise ServiceError("its folder cannot be written to")
    elif "://" in address:
        with Context() as context, context.socket(zmq.PUB) as socket:
            bind(socket, address, setting)
    else:
        listening_socket(address).close()
    return "free"
