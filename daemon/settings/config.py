"""Load the settings, with the methods and secrets that they name."""

import os
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec
import platformdirs

from daemon.settings.addresses import is_loopback, split_address
from daemon.settings.schema import Settings
from processing.errors import SettingsError
from processing.model.decoding import decode_text
from processing.model.lab_library import LabLibrary, load_library
from processing.model.layers import merged
from processing.model.method import Method, load_method
from processing.model.plan import Plan, Rule
from processing.model.tomlfile import convert, read_toml
from processing.system.paths import label_key, path_label

TOKEN_VARIABLE = "TOFWATCH_TOKEN"
MIN_TOKEN_LENGTH = 16


@dataclass(frozen=True)
class Overrides:
    """What the command line changes in the settings and in the default method, shaped as TOML."""

    settings: dict[str, Any] = field(default_factory=dict)
    method: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Config:
    """The settings, with every file that they name already read."""

    settings: Settings
    plan: Plan

    @property
    def method(self) -> Method:
        """The method for spots that no rule matches."""
        return self.plan.default

    def folder_label(self, path: str) -> str | None:
        """A watched folder's label in the metrics, from its path as stored; None if not watched."""
        numbered = enumerate(self.settings.folders, start=1)
        return next(
            (
                each.name or f"folder{number}"
                for number, each in numbered
                if label_key(path_label(each.path)) == label_key(path)
            ),
            None,
        )

    @property
    def state(self) -> Path:
        """The state folder: as set, else the default."""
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
        """The HTTP token, if any. Raises `SettingsError` if `listen` needs one that is not set."""
        token = self.token()
        if token is None and not is_loopback(split_address(self.settings.listen)[0]):
            raise SettingsError(
                f"listen: {self.settings.listen} is off loopback, which needs a token; "
                f"set token_file or {TOKEN_VARIABLE}"
            )
        return token


def load_config(path: Path | None, overrides: Overrides | None = None) -> Config:
    """Read the settings in `path`, if any, and the methods that they name.

    Paths in the file are relative to it, and those in `overrides` to the current folder.
    """
    overrides = overrides or Overrides()
    raw = _anchored(read_toml(path), path.absolute().parent) if path else {}
    raw = merged(raw, _anchored(overrides.settings, Path()))
    settings = convert(raw, Settings, str(path) if path else "options")
    # A library on the command line serves every method, as that of the settings does.
    changes = dict(overrides.method)
    shared = (
        load_library(settings.library)
        .under(convert({"repeat_units": settings.repeat_units}, LabLibrary, str(path)))
        .under(load_library(changes.pop("library", None)))
    )
    if settings.method:
        method = load_method(settings.method, shared)
    else:
        method = convert(msgspec.to_builtins(shared), Method, str(path))
    if changes:
        changed = merged(msgspec.to_builtins(method), changes)
        method = convert(changed, Method, "options")
    rules = (
        Rule(
            load_method(each.method, shared),
            *map(_patterns, (each.folder, each.sample, each.spot)),
        )
        for each in settings.rules
    )
    return Config(settings, Plan(method, tuple(rules)))


def _patterns(given: str | tuple[str, ...]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else given


def default_state() -> Path:
    """The folder that systemd provides, else the user's own."""
    if provided := os.environ.get("STATE_DIRECTORY"):
        return Path(provided.split(os.pathsep)[0])
    # Where every system had it in the first release, and Linux has it still.
    xdg = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "tofwatch"
    if sys.platform == "linux" or xdg.is_dir():
        return xdg
    return platformdirs.user_state_path("tofwatch", appauthor=False)


def default_settings_file() -> Path:
    """Where `tofwatch setup` writes the settings."""
    return platformdirs.user_config_path("tofwatch", False, roaming=True) / "tofwatch.toml"


def read_secret(path: Path, key: str) -> str:
    """A file's text, stripped. If there is none, raises `SettingsError` naming setting `key`."""
    try:
        secret = decode_text(path.read_bytes()).strip()
    except OSError as error:
        raise SettingsError(f"{key}: {path}: {error.strerror}") from error
    if not secret:
        raise SettingsError(f"{key}: {path} is empty")
    return secret


PATH_KEYS = {
    "path",
    "state",
    "token_file",
    "method",
    "library",
    "secret_key",
    "authorized_keys",
    "url_file",
}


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
            # As in a shell, a `~name` that is no user stays as it is; pathlib would raise.
            return os.path.abspath(base / os.path.expanduser(value))  # noqa: PTH100, PTH111
        return value

    return {key: anchor(key, value) for key, value in raw.items()}
