"""The daemon's settings. config/tofwatch.toml describes each."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec

from daemon.addresses import is_local_endpoint, is_loopback, split_address
from processing.decoding import decode_text
from processing.errors import SettingsError
from processing.method import Method, Positive, load_method
from processing.tomlfile import Table, convert, read_toml

TOKEN_VARIABLE = "TOFWATCH_TOKEN"
MIN_TOKEN_LENGTH = 16
Count = Annotated[int, msgspec.Meta(ge=0, le=256)]
Size = Annotated[float, msgspec.Meta(ge=0)]


class Folder(Table, frozen=True):
    path: Annotated[str, msgspec.Meta(min_length=1)]
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    poll: bool = False


class Watch(Table, frozen=True):
    poll: bool = False
    poll_interval_s: Positive = 1.0
    quiet_s: Positive = 2.0
    incomplete_timeout_s: Positive = 60.0
    hang_timeout_s: Positive = 30.0


class Workers(Table, frozen=True):
    count: Count = max(1, min(2, os.cpu_count() or 1))
    heartbeat_timeout_s: Annotated[float, msgspec.Meta(ge=1)] = 10.0
    job_timeout_s: Positive = 60.0
    max_attempts: Annotated[int, msgspec.Meta(ge=1)] = 4
    listen: str | None = None
    secret_key: str | None = None
    authorized_keys: str | None = None


class Storage(Table, frozen=True):
    max_acquisitions_mb: Size = 10_000.0
    min_free_mb: Size = 100.0


class Log(Table, frozen=True):
    level: Literal["debug", "info", "warning", "error"] = "info"
    format: Literal["auto", "console", "json"] = "auto"


class Settings(Table, frozen=True):
    folders: tuple[Folder, ...] = ()
    state: str | None = None
    listen: str = "127.0.0.1:8750"
    publish: str = "tcp://127.0.0.1:8751"
    token_file: str | None = None
    method: str | None = None
    repeat_units: dict[str, str] = {}  # noqa: RUF012  (msgspec copies an empty default)
    watch: Watch = Watch()
    workers: Workers = Workers()
    storage: Storage = Storage()
    log: Log = Log()

    def __post_init__(self) -> None:
        _named("listen", split_address, self.listen)
        _named("publish", is_local_endpoint, self.publish)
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


@dataclass(frozen=True)
class Overrides:
    """What the command line changes. `settings` and `polymer` have the shape of the TOML tables."""

    settings: dict[str, Any] = field(default_factory=dict)
    polymer: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Config:
    """The settings, with every file that they name already read."""

    settings: Settings
    method: Method

    @property
    def state(self) -> Path:
        return Path(self.settings.state) if self.settings.state else default_state()

    def token(self) -> str | None:
        """The secret that HTTP clients must present, if there is one."""
        token = os.environ.get(TOKEN_VARIABLE, "").strip()
        if self.settings.token_file:
            token = read_secret(Path(self.settings.token_file), "token_file")
        if token and (
            len(token) < MIN_TOKEN_LENGTH or not (token.isascii() and token.isprintable())
        ):
            raise SettingsError(
                f"the HTTP token must be {MIN_TOKEN_LENGTH} or more ASCII characters"
            )
        return token or None

    def required_token(self) -> str | None:
        """The same, for the server, which may not listen off loopback without one."""
        token = self.token()
        if token is None and not is_loopback(split_address(self.settings.listen)[0]):
            raise SettingsError(
                f"listen: {self.settings.listen} is off loopback, which needs a token; "
                f"set token_file or {TOKEN_VARIABLE}"
            )
        return token


def load_config(path: Path | None, overrides: Overrides | None = None) -> Config:
    """Paths in the file are relative to it, and those on the command line to the current folder."""
    overrides = overrides or Overrides()
    raw = _anchored(read_toml(path), path.absolute().parent) if path else {}
    raw = _merged(raw, _anchored(overrides.settings, Path.cwd()))
    settings = convert(raw, Settings, str(path) if path else "options")
    if settings.method:
        method = load_method(settings.method, settings.repeat_units)
    else:
        method = convert({"repeat_units": settings.repeat_units}, Method, str(path))
    if overrides.polymer:
        changed = _merged(msgspec.to_builtins(method), {"polymer": overrides.polymer})
        method = convert(changed, Method, "options")
    return Config(settings, method)


def default_state() -> Path:
    """The folder that systemd provides, else the user's own."""
    if provided := os.environ.get("STATE_DIRECTORY"):
        return Path(provided.split(":")[0])
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "tofwatch"


def read_secret(path: Path, key: str) -> str:
    try:
        secret = decode_text(path.read_bytes()).strip()
    except OSError as error:
        raise SettingsError(f"{key}: {path}: {error.strerror}") from error
    if not secret:
        raise SettingsError(f"{key}: {path} is empty")
    return secret


PATH_KEYS = {"path", "state", "token_file", "method", "secret_key", "authorized_keys"}


def _anchored(raw: dict[str, Any], base: Path) -> dict[str, Any]:
    """Make paths absolute without asking the file system, where a mount may hang."""

    def anchor(key: str, value: Any) -> Any:
        if isinstance(value, dict):
            return value if key == "repeat_units" else _anchored(value, base)
        if isinstance(value, list):
            # A folder with no options may be written as its path alone.
            plain = key == "folders"
            return [
                anchor("", {"path": item} if plain and isinstance(item, str) else item)
                for item in value
            ]
        if key in PATH_KEYS and isinstance(value, str) and value:
            return os.path.normpath(base / Path(value).expanduser())
        return value

    return {key: anchor(key, value) for key, value in raw.items()}


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_tables else value
    return merged


def _named(key: str, parse: Callable[[str], object], text: str) -> object:
    try:
        return parse(text)
    except SettingsError as error:
        raise SettingsError(f"{key}: {error}") from None
