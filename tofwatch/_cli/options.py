"""Options that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO

from typer import Argument, Option

from processing.errors import SettingsError

if TYPE_CHECKING:
    from daemon.settings.config import Config

ConfigFile = Annotated[Path | None, Option("--config", metavar="FILE", help="Settings in TOML.")]
State = Annotated[
    Path | None,
    Option(
        "--state", metavar="DIR", help="The daemon's store.  [default: ~/.local/state/tofwatch]"
    ),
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
Recalibrate = Annotated[
    bool, Option("--recalibrate", help="Correct each axis on the series that the method names.")
]
MethodFile = Annotated[Path | None, Option("--method", metavar="FILE", help="A method in TOML.")]
Library = Annotated[
    Path | None, Option("--library", metavar="FILE", help="Your own units and ends, in TOML.")
]
Repeat = Annotated[
    str | None,
    Option("--repeat", metavar="X", help="The expected repeat unit, such as PEG or C2H4O."),
]
Comonomer = Annotated[
    str | None, Option("--comonomer", metavar="X", help="A copolymer's second unit.")
]
EndGroups = Annotated[
    list[str] | None,
    Option(
        "--end-groups", metavar="X", help="Both ends as one formula, such as H2O. May be repeated."
    ),
]
Cations = Annotated[
    list[str] | None,
    Option(
        "--cation", metavar="X", help="Such as Na, or none for the radical cation. May be repeated."
    ),
]


def method_options(
    repeat: str | None,
    comonomer: str | None,
    end_groups: list[str] | None,
    cations: list[str] | None,
    recalibrate: bool = False,
) -> dict[str, Any]:
    """What these options change in the method, shaped as its TOML; empty if none was given."""
    polymer = given(repeat=repeat, comonomer=comonomer, end_groups=end_groups, cations=cations)
    return given(polymer=polymer, processing=given(recalibrate=recalibrate or None))


def output_file(path: Path, inputs: Iterable[Path | None] = ()) -> TextIO:
    """Open a file for writing UTF-8. Raises `SettingsError` if it is one of the inputs."""
    if path.exists() and any(each and each.exists() and path.samefile(each) for each in inputs):
        raise SettingsError(f"{path} is one of the inputs, and is not overwritten")
    return path.open("w", encoding="utf-8", newline="")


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
