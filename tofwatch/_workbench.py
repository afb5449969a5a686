"""`tofwatch open`: a daemon with no folder, the files to begin with, and the browser."""

import io
import os
import sys
import threading
import time
import webbrowser
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from daemon.coordinator import run_daemon
from daemon.monitoring.status import Endpoints, Status
from daemon.settings.config import Config, Overrides, load_config
from daemon.settings.schema import Log, Settings
from daemon.store.lock import is_held
from daemon.store.uploads import Upload, UploadedSheet
from daemon.web.client import Client
from daemon.web.server import usual_or_free
from processing.errors import ServiceError, SettingsError, TofwatchError, UnreadableError
from processing.formats.acquisition import BRUKER_HEADERS, is_bruker_data, load_acquisition
from processing.formats.bruker import sample_folder
from processing.formats.discovery import expand_paths
from processing.formats.plate_sheet.lookup import sheet_bytes, sheet_for
from processing.model.text import printable

RESULT_WAIT_S = 15.0  # for a single file's result; after that the live view is shown
START_WAIT_S = 30.0  # for a daemon that holds the state and does not yet answer
BROWSER_WAIT_S = 3.0
POLL_S = 0.1


def run_workbench(
    paths: Sequence[Path], file: Path | None, overrides: Overrides, browse: bool
) -> bool:
    """Serve until stopped, or hand the files to the daemon that already runs on the state.

    Returns whether every file was handed over.
    """
    files, config = _spectra(paths), load_config(file, overrides)
    if is_held(config.state):
        if overrides.method or "method" in overrides.settings:
            raise SettingsError(
                f"a daemon with its own methods is running on {config.state}; "
                "leave the method's options out, or give another --state"
            )
        print(f"Using the daemon that is running on {config.state}.")
        return _show(_running_client(config), config, files, browse, "")

    own = replace(overrides, settings=_own_settings(config.settings) | overrides.settings)
    started, failed = threading.Event(), threading.Event()

    def show(url: str) -> None:
        client = Client(lambda: url, config.token())
        if not _show(client, config, files, browse, "  (Ctrl-C stops it)"):
            failed.set()

    def turn(status: Status) -> bool:
        if status.endpoints and not started.is_set():
            started.set()
            threading.Thread(target=show, args=(status.endpoints.http,), daemon=True).start()
        return True

    run_daemon(lambda: load_config(file, own), turn, needs_folder=False)
    return not failed.is_set()


def _own_settings(settings: Settings) -> dict[str, object]:
    """No folder, a quiet terminal, and free ports where another program has the usual ones."""
    usual, own = Settings(), dict[str, object](folders=[])
    if settings.log == Log():
        own["log"] = {"level": "error"}
    if settings.listen == usual.listen:
        own["listen"] = usual_or_free(usual.listen)
    if settings.publish == usual.publish:
        own["publish"] = "tcp://" + usual_or_free(usual.publish.removeprefix("tcp://"))
    return own


def _spectra(paths: Sequence[Path]) -> list[Path]:
    for path in paths:
        path.stat()  # a mistyped name is an error before anything starts
    if not (files := expand_paths(paths)) and paths:
        raise UnreadableError(f"there is no spectrum in {', '.join(map(str, paths))}")
    return files


def _running_client(config: Config) -> Client:
    client = Client(lambda: Endpoints.load(config.state).http, config.token())
    deadline = time.monotonic() + START_WAIT_S
    while time.monotonic() < deadline:
        with suppress(ServiceError):
            client.status()
            return client
        time.sleep(POLL_S)
    client.status()  # raises the reason
    return client


def _show(client: Client, config: Config, files: Sequence[Path], browse: bool, hint: str) -> bool:
    """Upload the files and open the page: a single spectrum's own, or else the live view."""
    home = client.locate()
    print(f"The workbench is at {home}/{hint}", flush=True)
    if len(files) == 1:
        upload = _send(client, config, files[0])
        if browse:
            _open_browser(home + (_page_of(client, upload) if upload else "/"))
        return upload is not None
    if browse:
        _open_browser(f"{home}/")
    return None not in [_send(client, config, each) for each in files]


def _send(client: Client, config: Config, file: Path) -> Upload | None:
    try:
        name, data = _packed(file)
        if len(data) > 1e6 * (limit_mb := config.settings.storage.max_upload_mb):
            raise UnreadableError(f"it is larger than storage.max_upload_mb ({limit_mb:g} MB)")
        sheet = _send_sheet(client, Path(found.path)) if (found := sheet_for(file)) else ""
        upload = client.upload(name, data, file.stat().st_mtime, sheet)
    except (OSError, TofwatchError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        print(printable(f"tofwatch: {file}: {reason}"), file=sys.stderr, flush=True)
        return None
    if upload.enclosed_sheet:
        _tell_of(upload.enclosed_sheet, f"in {file}")
    return upload


@cache
def _send_sheet(client: Client, file: Path) -> str:
    """The daemon's name for a plate sheet; empty if it is refused, which holds up nothing."""
    try:
        sent = client.upload_sheet(file.name, sheet_bytes(file))
    except (OSError, TofwatchError) as error:
        print(printable(f"tofwatch: {file}: {error}"), file=sys.stderr, flush=True)
        return ""
    _tell_of(sent, str(file))
    return sent.sheet


def _tell_of(sent: UploadedSheet, where: str) -> None:
    used = [f"tofwatch: using the plate sheet {where}"] if sent.sheet else []
    for line in (*used, *sent.faults):
        print(printable(line), file=sys.stderr, flush=True)


def _packed(file: Path) -> tuple[str, bytes]:
    """A Bruker spot goes with its parameters in a zip file, named after its sample."""
    found = load_acquisition(file)
    if not is_bruker_data(file.name) or found.header is None:
        return found.location.name, found.data
    folder, packed = sample_folder(found.location)[0], io.BytesIO()
    inside = found.location.relative_to(folder)
    with zipfile.ZipFile(packed, "w") as archive:
        # A ZipInfo has a fixed date, so the same spot is the same upload each time.
        archive.writestr(zipfile.ZipInfo(str(inside)), found.data)
        archive.writestr(zipfile.ZipInfo(str(inside.with_name(BRUKER_HEADERS[0]))), found.header)
    return f"{folder.name or 'spot'}.zip", packed.getvalue()


def _page_of(client: Client, upload: Upload) -> str:
    deadline = time.monotonic() + RESULT_WAIT_S
    with suppress(ServiceError):
        while not upload.done and time.monotonic() < deadline:
            time.sleep(POLL_S)
            upload = client.progress_of(upload)
    return f"/results/{upload.results[0]}" if len(upload.results) == 1 else "/"


def _open_browser(url: str) -> None:
    """With no display, Python would start a text browser in the terminal."""
    has_display = sys.platform in ("win32", "darwin") or any(
        os.environ.get(name) for name in ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY")
    )

    def start() -> None:
        if not (has_display and webbrowser.open(url)):
            print(f"No browser could be started here; open {url} in one.", flush=True)

    # A browser that $BROWSER names is waited for until it is closed.
    thread = threading.Thread(target=start, daemon=True)
    thread.start()
    thread.join(BROWSER_WAIT_S)
