"""Options that several commands share."""

import errno
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO

from typer import Argument, Option

from processing.errors import SettingsError
from processing.model.keywords import method_changes

if TYPE_CHECKING:
    from daemon.settings.config import Config

ConfigFile = Annotated[Path | None, Option("--config", metavar="FILE", help="Settings in TOML.")]
State = Annotated[
    Path | None,
    Option("--state", metavar="DIR", help="The daemon's store.  [default: in your own folders]"),
]
Listen = Annotated[
    str | None, Option("--listen", metavar="HOST:PORT", help="For HTTP.  [default: 127.0.0.1:8750]")
]
Publish = Annotated[
    str | None,
    Option(
        "--publish", metavar="ENDPOINT", help="For the PUB socket.  [default: tcp://127.0.0.1:8751]"
    ),
]
Folders = Annotated[
    list[Path] | None,
    Argument(metavar="[FOLDER...]", help="To watch, in place of those in the settings."),
]
Json = Annotated[bool, Option("--json", help="Print JSON, one object a line, and nothing else.")]
Jobs = Annotated[
    int | None,
    Option("--jobs", min=1, metavar="N", help="Processes.  [default: by the work and the cores]"),
]
Workers = Annotated[
    int | None, Option("--workers", metavar="N", help="Local worker processes.  [default: 2]")
]
MethodFile = Annotated[Path | None, Option("--method", metavar="FILE", help="A method in TOML.")]
Library = Annotated[
    Path | None, Option("--library", metavar="FILE", help="Your own units and ends, in TOML.")
]
Repeat = Annotated[
    str | None,
    Option("--repeat", metavar="X", help="The expected repeat unit, such as PEG or C2H4O."),
]
EndGroups = Annotated[
    list[str] | None,
    Option("--end-groups", metavar="X", help="Both ends, such as H2O or MeO/OH. May be repeated."),
]
Cations = Annotated[
    list[str] | None,
    Option(
        "--cation", metavar="X", help="Such as Na, or none for the radical cation. May be repeated."
    ),
]


def series_changes(
    repeat: str | None, end_groups: list[str] | None, cations: list[str] | None
) -> dict[str, Any]:
    """What the three options that name a series change in the method, shaped as its TOML."""
    return method_changes(**given(repeat=repeat, end_groups=end_groups, cations=cations))


def output_file(path: Path, inputs: Iterable[Path | None] = ()) -> TextIO:
    """Open a file for writing UTF-8. Raises `SettingsError` if it is one of the inputs."""
    require_writable(path, inputs)
    return path.open("w", encoding="utf-8", newline="")


def require_writable(path: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Raise if the file is one of the inputs or has no folder, before long work is done for it."""
    if path.exists() and any(each and each.exists() and path.samefile(each) for each in inputs):
        raise SettingsError(f"{path} is one of the inputs, and is not overwritten")
    if not path.parent.exists():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)


def configure(
    file: Path | None, changes: dict[str, Any] | None = None, **settings: Any
) -> "Config":
    """The settings in `file`, changed by the options that were given."""
    from daemon.settings.config import Overrides, load_config

    return load_config(file, Overrides(given(**settings), changes or {}))


def given(**options: Any) -> dict[str, Any]:
    """The options that the user set, as TOML would hold them."""

    def plain(value: Any) -> Any:
        if isinstance(value, list):
            return [plain(item) for item in value]
        return str(value) if isinstance(value, Path) else value

    return {key: plain(value) for key, value in options.items() if value not in (None, [], {})}
