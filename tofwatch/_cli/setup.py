"""`tofwatch setup` and `tofwatch autostart`."""

import os
import sys
import unicodedata
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from processing.errors import ServiceError, SettingsError
from processing.model.text import printable
from tofwatch._cli import options as opt
from tofwatch._settings import settings_file

SETTINGS = """\
# Written by `tofwatch setup`. `tofwatch examples FOLDER` writes a file with every setting.
# After a change, run `tofwatch reload`.
folders = [{folder}]

[workers]
low_priority = {low_priority}
"""


def setup(
    config: Annotated[
        Path | None,
        Option(metavar="FILE", help="The settings to write.  [default: in your own folders]"),
    ] = None,
) -> None:
    """Ask for the folder to watch, and write the settings."""
    from daemon.preflight import preflight
    from daemon.settings.config import default_settings_file

    file = (config or default_settings_file()).absolute()
    if file.exists():
        raise SettingsError(
            f"{file} exists, and is not overwritten; edit it, or give another --config"
        )
    folder = _ask_for_folder()
    shared = _confirm("Does this computer also run the instrument, or other work?", default=True)
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("x", encoding="utf-8") as written:
        written.write(SETTINGS.format(folder=_toml(folder), low_priority=str(shared).lower()))
    print(printable(f"Wrote {file}"))
    loaded = opt.configure(file)
    for check in preflight(loaded):
        if not check.ok:
            print(printable(f"Still to mend: {check.subject}: {check.detail}"))
    option = printable(f' --config "{file}"') if config else ""
    print(
        f"To start it now, with its page at http://{loaded.settings.listen}:\n"
        f"    tofwatch run{option}\n"
        f"To start it with the machine:\n    tofwatch autostart{option}"
    )


def _ask_for_folder() -> str:
    from daemon.settings.config import default_state

    while (answer := _ask("In which folder does the instrument save its spectra?")) is not None:
        if not (folder := _as_path(answer)):
            continue
        if any(unicodedata.category(each) in ("Cc", "Cs") for each in folder):
            print("That name holds characters that are not text; type it again.")
        elif Path(folder) == default_state():
            print("That is tofwatch's own state folder; name another.")
        elif os.path.isfile(folder):  # noqa: PTH113  (never raises)
            print(f"{folder} is a file; name the folder that holds it.")
        elif os.path.isdir(folder) or _confirm(  # noqa: PTH112
            f"{folder} is not there now. Watch it when it comes?", default=False
        ):
            return folder
    raise SettingsError("no folder was named, so nothing is written")


def _as_path(answer: str) -> str:
    """An absolute path, from what was typed, pasted in quotes or dropped on a terminal."""
    if len(answer) > 1 and answer[0] == answer[-1] and answer[0] in "\"'":
        answer = answer[1:-1]
    elif os.sep == "/" and not os.path.exists(answer):  # noqa: PTH110
        answer = answer.replace("\\ ", " ")
    return answer and os.path.abspath(os.path.expanduser(answer))  # noqa: PTH100, PTH111


def _toml(text: str) -> str:
    """In single quotes where that can be, so that backslashes stay as they are."""
    if "'" not in text:
        return f"'{text}'"
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def autostart(
    config: opt.ConfigFile = None,
    state: opt.State = None,
    at_login: Annotated[
        bool, Option("--at-login", help="Start when you log in, which needs no administrator.")
    ] = False,
    undo: Annotated[bool, Option("--undo", help="Stop the daemon, and start it no more.")] = False,
    yes: Annotated[bool, Option("--yes", help="Go ahead without asking.")] = False,
) -> None:
    """Start the daemon with the machine. Shows what it will do, and asks first."""
    from daemon.coordinator import load_runnable
    from tofwatch._autostart import this_system
    from tofwatch._cli.examples import examples_home

    user = this_system.act_for_user(at_login)
    manager = this_system.service_manager(at_login, examples_home())
    if undo:
        steps, outcome = manager.undo(), "The daemon starts no more. Its store and settings stay."
    else:
        if (file := settings_file(config)) is None:
            raise SettingsError("there are no settings; run `tofwatch setup`, or give --config")
        loaded, _ = load_runnable(lambda: opt.configure(file, state=state))
        steps = manager.install(this_system.service_for(file, loaded, user, at_login))
        outcome = f"Its page will be at http://{loaded.settings.listen}. --undo takes this back."
    if not steps:
        print(f"Nothing is set to start {'at login' if at_login else 'at boot; try --at-login'}.")
        return
    for number, step in enumerate(steps, start=1):
        print(f"{number}.", "\n".join(map(printable, step.describe())))
    if not (yes or _confirm("Go ahead?", default=False)):
        print("Nothing was changed.")
        raise Exit(1)
    sys.stdout.flush()
    for number, step in enumerate(steps, start=1):
        try:
            step.take()
        except (OSError, ServiceError) as error:
            hint = "" if at_login else f"; give the command {this_system.PRIVILEGE}, or --at-login"
            raise ServiceError(
                f"step {number} of {len(steps)} failed, and the rest is not done: {error}{hint}"
            ) from error
    print(f"Done. {outcome}")


def _ask(question: str) -> str | None:
    """None if there is nobody to answer."""
    print(question, end=" ", flush=True)
    if not (line := sys.stdin.readline() if sys.stdin else ""):
        print()
        return None
    return line.removeprefix("\ufeff").strip()


def _confirm(question: str, default: bool) -> bool:
    while answer := _ask(f"{question} {'[Y/n]' if default else '[y/N]'}"):
        if answer.lower() in ("y", "yes", "n", "no"):
            return answer[0].lower() == "y"
    return default
