"""The command line's streams and arguments, made the same on every system."""

import glob
import io
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import typer


def prepare_streams() -> None:
    """Use UTF-8 whatever the locale, and write line ends as they are given."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # under pythonw
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115  (for good)
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(encoding="utf-8", errors="surrogateescape")


def arguments(app: typer.Typer) -> list[str]:
    """Those of this process. On Windows, whose shells leave that to us, wildcards are expanded."""
    if sys.platform == "win32":
        return list(expanded(sys.argv[1:], typer.main.get_command(app)))
    return sys.argv[1:]


def expanded(words: Sequence[str], command: Any) -> Iterator[str]:
    """The words, with `~`, `*` and `?` expanded as by a shell.

    The value of an option keeps its wildcards: `--sample peg*` is a pattern, and `*CC*` a unit.
    """
    is_value = False
    for word in words:
        path = os.path.expanduser(word) if word[:2] in ("~", "~/", "~\\") else word  # noqa: PTH111
        is_pattern = not is_value and ("*" in path or "?" in path)
        # Brackets are common in file names, and no wildcard on Windows.
        matches = sorted(glob.glob(path.replace("[", "[[]"))) if is_pattern else []  # noqa: PTH207
        yield from matches or [path]
        if not is_value:
            command = getattr(command, "commands", {}).get(word, command)
        is_value = not is_value and any(
            word in each.opts and not getattr(each, "is_flag", True) for each in command.params
        )
