"""Linux: the example unit, with this installation's paths."""

import re
from dataclasses import dataclass
from pathlib import Path

from tofwatch._autostart.steps import MARK, Remove, Run, Service, Step, Write, is_ours

NAME = "tofwatch.service"
SYSTEM_UNITS = Path("/etc/systemd/system")


@dataclass(frozen=True)
class Systemd:
    """A system unit in `units`, or with `at_login` a unit of the user's own manager."""

    units: Path
    at_login: bool
    example: str

    def install(self, service: Service) -> list[Step]:
        """The steps that start the daemon now and from now on."""
        is_ours(self.units / NAME)
        as_user = () if self.at_login else ("runuser", "-u", service.user, "--")
        return [
            Run((*as_user, "mkdir", "-p", str(service.state))),
            Write(self.units / NAME, self._unit(service)),
            self._systemctl("daemon-reload"),
            self._systemctl("enable", NAME),
            self._systemctl("restart", NAME),
        ]

    def undo(self) -> list[Step]:
        """The steps that stop it for good; none if it is not installed."""
        if not is_ours(self.units / NAME):
            return []
        return [
            self._systemctl("disable", "--now", NAME, may_fail=True),
            Remove(self.units / NAME),
            self._systemctl("daemon-reload"),
        ]

    def _systemctl(self, *words: str, may_fail: bool = False) -> Run:
        return Run(("systemctl", *(["--user"] if self.at_login else []), *words), may_fail)

    def _unit(self, service: Service) -> str:
        program, *words = map(_quoted, service.command(with_log_file=False))
        start = " ".join([program, *(word.replace("$", "$$") for word in words)])
        changed: dict[str, str | None] = {"ExecStart": f"ExecStart={start}"}
        changed |= dict.fromkeys(("StateDirectory", "StateDirectoryMode"))
        text = self.example
        if self.at_login:
            # A user's manager has no network target, and often no right to make a sandbox.
            text = re.sub(r"\n# The whole file system.*?\n\n", "\n", text, flags=re.DOTALL)
            changed |= dict.fromkeys(("User", "Wants", "After", "EnvironmentFile"))
            changed["WantedBy"] = "WantedBy=default.target"
        else:
            changed["User"] = f"User={service.user}"
            changed["StateDirectory"] = f"ReadWritePaths={_quoted(str(service.state))}"
        lines = (changed.get(line.partition("=")[0], line) for line in text.splitlines())
        kept = (line for line in lines if line is not None and not line.startswith("#"))
        return "\n".join([f"# {MARK}.", *kept, ""])


def _quoted(word: str) -> str:
    """By systemd.syntax(7), with % kept from being a specifier."""
    escaped = word.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return '"' + escaped.replace("%", "%%") + '"'
