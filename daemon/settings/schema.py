"""The daemon's settings. config/tofwatch.toml describes each."""

import os
import re
import sys
from collections.abc import Callable
from typing import Annotated, Literal

import msgspec

from daemon.settings.addresses import is_local_endpoint, split_address
from processing.errors import SettingsError
from processing.model.method import Positive
from processing.model.tomlfile import Table

Count = Annotated[int, msgspec.Meta(ge=0, le=256)]
Size = Annotated[float, msgspec.Meta(ge=0)]


class Folder(Table, frozen=True):
    """One of `folders`: a watched folder, and the patterns that choose its files."""

    path: Annotated[str, msgspec.Meta(min_length=1)]
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    poll: bool = False
    name: str | None = None  # its label in the metrics; by default folder1, folder2 and so on


class RuleSettings(Table, frozen=True):
    """One of `[[rules]]`: the method file for spots that match all its patterns."""

    method: str
    folder: str | tuple[str, ...] = ()
    sample: str | tuple[str, ...] = ()
    spot: str | tuple[str, ...] = ()


class AlertLimits(Table, frozen=True):
    """`[alerts]`: when a condition becomes an alert, and where its message links to."""

    group_s: Positive = 600.0
    failure_run: Annotated[int, msgspec.Meta(ge=2, le=10_000)] = 5
    patience_s: Size = 30.0
    backlog_age_s: Positive = 300.0
    low_disk_mb: Size = 1000.0
    silent_after_s: Positive | None = None
    dashboard_url: str | None = None

    def __post_init__(self) -> None:
        url = self.dashboard_url
        if url and not re.fullmatch(r"https?://[^\s/?#@]+(/[^\s?#]*)?", url, re.IGNORECASE):
            raise SettingsError(
                "alerts.dashboard_url: give the address of the pages, such as http://maldi-pc:8750"
            )


class Notify(Table, frozen=True):
    """One of `[[notify]]`. The URL and the token are secrets, so it only says where they are."""

    name: Annotated[str, msgspec.Meta(pattern=r"^[\w-]+$")]
    kind: Literal["webhook", "apprise"]
    url_env: str | None = None
    url_file: str | None = None
    token_env: str | None = None
    token_file: str | None = None
    alerts: tuple[str, ...] = ()
    owners: tuple[Annotated[str, msgspec.Meta(pattern=r"\w")], ...] = ()


class Watch(Table, frozen=True):
    """`[watch]`: how often folders are polled, and when a file counts as complete."""

    poll: bool = False
    poll_interval_s: Positive = 1.0
    quiet_s: Positive = 2.0
    incomplete_timeout_s: Positive = 60.0
    hang_timeout_s: Positive = 30.0


class Workers(Table, frozen=True):
    """`[workers]`: local processes, their time limits, and where remote ones connect."""

    count: Count = max(1, min(2, os.cpu_count() or 1))
    heartbeat_timeout_s: Annotated[float, msgspec.Meta(ge=1)] = 10.0
    job_timeout_s: Positive = 60.0
    max_attempts: Annotated[int, msgspec.Meta(ge=1)] = 4
    listen: str | None = None
    secret_key: str | None = None
    authorized_keys: str | None = None
    low_priority: bool = sys.platform != "linux"  # elsewhere it is an instrument PC or a laptop


class Storage(Table, frozen=True):
    """`[storage]`: limits on the state folder's use of the disk."""

    max_acquisitions_mb: Size = 10_000.0
    max_upload_mb: Annotated[float, msgspec.Meta(ge=0, le=900)] = (
        200.0  # a backup holds it in a row
    )
    min_free_mb: Size = 100.0
    allow_network_mount: bool = False


class Log(Table, frozen=True):
    """`[log]`: what is logged, and in which form."""

    level: Literal["debug", "info", "warning", "error"] = "info"
    format: Literal["auto", "console", "json"] = "auto"


class Settings(Table, frozen=True):
    """The whole settings file. docs/settings.md describes its keys."""

    folders: tuple[Folder, ...] = ()
    state: str | None = None
    listen: str = "127.0.0.1:8750"
    publish: str = "tcp://127.0.0.1:8751"
    token_file: str | None = None
    method: str | None = None
    library: str | None = None
    repeat_units: dict[str, str] = {}  # noqa: RUF012  (msgspec copies an empty default)
    rules: tuple[RuleSettings, ...] = ()
    alerts: AlertLimits = AlertLimits()
    notify: tuple[Notify, ...] = ()
    watch: Watch = Watch()
    workers: Workers = Workers()
    storage: Storage = Storage()
    log: Log = Log()

    def __post_init__(self) -> None:
        _named("listen", split_address, self.listen)
        _named("publish", is_local_endpoint, self.publish)
        if len({each.name for each in self.notify}) < len(self.notify):
            raise SettingsError("notify: every name must be different")
        workers = self.workers
        if (workers.secret_key is None) != (workers.authorized_keys is None):
            raise SettingsError("workers.secret_key and workers.authorized_keys go together")
        if (
            workers.listen
            and not _named("workers.listen", is_local_endpoint, workers.listen)
            and not workers.secret_key
        ):
            raise SettingsError(
                "workers.listen: off loopback, set workers.secret_key and workers.authorized_keys; "
                "`tofwatch keygen` makes the keys"
            )


def _named(key: str, parse: Callable[[str], object], text: str) -> object:
    try:
        return parse(text)
    except SettingsError as error:
        raise SettingsError(f"{key}: {error}") from None
