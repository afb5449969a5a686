"""macOS: a job of launchd."""

import plistlib
from dataclasses import dataclass
from pathlib import Path

from tofwatch._autostart.steps import MARK, Remove, Run, Service, Step, Write, is_ours

LABEL = "local.tofwatch"
SYSTEM_JOBS = Path("/Library/LaunchDaemons")
RESTART_PAUSE_S = 30


@dataclass(frozen=True)
class Launchd:
    """A job in the folder `jobs`, in the `domain` system or, for one user's login, gui/UID."""

    jobs: Path
    domain: str

    @property
    def _file(self) -> Path:
        return self.jobs / f"{LABEL}.plist"

    def install(self, service: Service) -> list[Step]:
        """The steps that start the daemon now and from now on."""
        job = {
            "Label": LABEL,
            "ServiceDescription": MARK,
            "ProgramArguments": service.command(with_log_file=True),
            "RunAtLoad": True,
            "KeepAlive": True,
            "ThrottleInterval": RESTART_PAUSE_S,
        } | ({"UserName": service.user} if self.domain == "system" else {})
        return [
            *self.undo()[:1],
            Write(self._file, plistlib.dumps(job).decode().replace("\t", "  ")),
            Run(("launchctl", "bootstrap", self.domain, str(self._file))),
        ]

    def undo(self) -> list[Step]:
        """The steps that stop it for good; none if it is not installed."""
        if not is_ours(self._file):
            return []
        stop = Run(("launchctl", "bootout", f"{self.domain}/{LABEL}"), may_fail=True)
        return [stop, Remove(self._file)]
