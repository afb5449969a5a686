"""What is to be started, and the steps to that end, which can be shown before they are taken."""

import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from processing.errors import ServiceError

MARK = "Written by tofwatch autostart"  # no file without it is replaced or removed
LOG_NAME = "tofwatch.log"


@dataclass(frozen=True)
class Service:
    """A daemon with these settings and this state folder, run by this Python as `user`."""

    python: Path
    settings: Path
    state: Path
    user: str

    def command(self, with_log_file: bool) -> list[str]:
        """Its command line."""
        words = [self.python, "-P", "-m", "tofwatch", "run", "--config", self.settings]
        words += ["--state", self.state]
        words += ["--log-file", self.state / LOG_NAME] if with_log_file else []
        return [str(word) for word in words]


@dataclass(frozen=True)
class Write:
    """Write a file that holds `MARK`."""

    path: Path
    text: str
    encoding: str = "utf-8"

    def describe(self) -> list[str]:
        """The lines that tell the user of this step."""
        return [f"Write {self.path}:", *(f"    {line}".rstrip() for line in self.text.splitlines())]

    def take(self) -> None:
        """Carry it out."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.write_bytes(self.text.encode(self.encoding))


@dataclass(frozen=True)
class Remove:
    """Remove a file that a `Write` has made."""

    path: Path

    def describe(self) -> list[str]:
        """The lines that tell the user of this step."""
        return [f"Remove {self.path}"]

    def take(self) -> None:
        """Carry it out."""
        self.path.unlink(missing_ok=True)


@dataclass(frozen=True)
class Run:
    """Run a program. One that `may_fail` stops something that need not be running."""

    words: tuple[str, ...]
    may_fail: bool = False

    def describe(self) -> list[str]:
        """The lines that tell the user of this step."""
        join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
        return [f"Run {join(self.words)}"]

    def take(self) -> None:
        """Carry it out. Raises `ServiceError` if the program fails, after it has said why."""
        output = subprocess.DEVNULL if self.may_fail else None
        code = subprocess.call(self.words, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        if code and not self.may_fail:
            raise ServiceError(f"{self.words[0]} ended with {code}")


Step = Write | Remove | Run


def is_ours(path: Path) -> bool:
    """Whether the file is there. Raises `ServiceError` if it is, and somebody else wrote it."""
    if path.exists() and MARK.encode() not in path.read_bytes():
        raise ServiceError(f"{path} was not written by this command, and is left as it is")
    return path.exists()
