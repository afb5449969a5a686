"""Ask a running daemon for its status and results."""

import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from http.client import HTTPException
from typing import TypeVar
from urllib.parse import urlencode

import msgspec

from daemon.monitoring.status import Status
from daemon.store.alerts import Alert, Overview
from daemon.store.uploads import Upload, UploadedSheet
from processing.errors import ServiceError, SettingsError
from processing.model.result import Result

T = TypeVar("T")
TIMEOUT_S = 10.0
POLL_S = 0.25
RETRY_S = 1.0


class _Page(msgspec.Struct):
    results: list[Result]


@dataclass(frozen=True)
class Client:
    """The HTTP API from outside. Its calls raise `ServiceError` if no daemon answers.

    `locate` gives the daemon's URL. It is asked each time, since a restart may change it.
    """

    locate: Callable[[], str]
    token: str | None = None

    def status(self) -> Status:
        """The daemon's folders, workers and backlog."""
        return self._ask("/api/status", Status)

    def results(self, after: int) -> list[Result]:
        """Up to 500 results after number `after`, oldest first."""
        return self._ask(f"/api/results?after={after}&limit=500", _Page).results

    def alerts(self) -> Overview:
        """The firing alerts, the latest resolved ones and the silences."""
        return self._ask("/api/alerts", Overview)

    def acknowledge(self, number: int) -> Alert:
        """Mark the alert with this id as seen, and return it."""
        return self._ask(f"/api/alerts/{number}/acknowledge", Alert, {})

    def silence(self, kind: str, duration_s: float) -> Overview:
        """Silence a kind of alert, or `all`, for so long; 0 ends the silence."""
        return self._ask("/api/silences", Overview, {"kind": kind, "duration_s": duration_s})

    def upload(self, name: str, data: bytes, modified_at: float, sheet: str = "") -> Upload:
        """Hand over a file to be analysed. `modified_at` is in seconds since 1970."""
        query = urlencode({"name": name, "modified": modified_at, "sheet": sheet})
        return self._ask(f"/api/uploads?{query}", Upload, data)

    def upload_sheet(self, name: str, data: bytes) -> UploadedSheet:
        """Hand over a plate sheet, for uploads to ask for."""
        return self._ask(f"/api/sheets?{urlencode({'name': name})}", UploadedSheet, data)

    def progress_of(self, upload: Upload) -> Upload:
        """What has become of an upload by now."""
        return self._ask(f"/api/uploads/{upload.id}", Upload)

    def follow(self, after: int, lost: Callable[[str], None]) -> Iterator[Result]:
        """Every result after number `after`, for ever and with no gap.

        `lost` is called with the reason at the start of each outage.
        """
        connected = True
        while True:
            try:
                batch, connected = self.results(after), True
            except ServiceError as error:
                if connected:
                    lost(str(error))
                batch, connected = [], False
            for result in batch:
                after = result.seq or after
                yield result
            if not batch:
                time.sleep(POLL_S if connected else RETRY_S)

    def _ask(self, path: str, kind: type[T], body: dict[str, object] | bytes | None = None) -> T:
        url = self.locate().rstrip("/")
        if not url.startswith(("http://", "https://")):
            raise SettingsError(f"{url!r} is not a URL such as http://127.0.0.1:8750")
        is_file = isinstance(body, bytes)
        request = urllib.request.Request(
            url + path,
            msgspec.json.encode(body) if isinstance(body, dict) else body,
            {"Content-Type": "application/octet-stream" if is_file else "application/json"},
        )
        if self.token:
            request.add_unredirected_header("Authorization", f"Bearer {self.token}")
        # The daemon is on this machine or the lab's network, where a proxy has no business.
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(request, timeout=TIMEOUT_S) as reply:
                return msgspec.json.decode(reply.read(), type=kind)
        except urllib.error.HTTPError as error:
            if error.code == 401:
                raise SettingsError(f"{url} needs the token; set TOFWATCH_TOKEN") from error
            raise ServiceError(
                f"{url} answers {error.code}: {error.read(300).decode(errors='replace')}"
            ) from error
        except (OSError, HTTPException, ValueError) as error:
            raise ServiceError(
                f"no daemon answers at {url}: {getattr(error, 'reason', error)}"
            ) from error
