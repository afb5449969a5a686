"""Windows: a task of the Task Scheduler."""

import subprocess
from dataclasses import dataclass
from xml.sax.saxutils import escape

from tofwatch._autostart.steps import MARK, Remove, Run, Service, Step, Write

NAME = "tofwatch"
# The repeated trigger brings a daemon back that has ended, and does nothing while one runs.
# The settings undo defaults that would stop it on battery or after three days.
TASK = """\
<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo><Description>{mark}</Description></RegistrationInfo>
  <Triggers>
    {trigger}
    <TimeTrigger>
      <Repetition><Interval>PT5M</Interval></Repetition>
      <StartBoundary>2020-01-01T00:00:00</StartBoundary>
    </TimeTrigger>
  </Triggers>
  <Principals>
    <Principal id="Author">
      <UserId>{user}</UserId>
      <LogonType>{logon}</LogonType>
      <RunLevel>LeastPrivilege</RunLevel>
    </Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
    <Priority>6</Priority>
  </Settings>
  <Actions Context="Author">
    <Exec>
      <Command>{program}</Command>
      <Arguments>{arguments}</Arguments>
    </Exec>
  </Actions>
</Task>
"""
END = Run(("schtasks", "/End", "/TN", NAME), may_fail=True)


@dataclass(frozen=True)
class TaskScheduler:
    """A task that starts at boot, with no stored password, or `at_login` in the user's session."""

    at_login: bool

    def install(self, service: Service) -> list[Step]:
        """The steps that start the daemon now and from now on."""
        program, *arguments = service.command(with_log_file=True)
        user = escape(service.user)
        login = f"<LogonTrigger><UserId>{user}</UserId></LogonTrigger>"
        text = TASK.format(
            mark=MARK,
            trigger=login if self.at_login else "<BootTrigger></BootTrigger>",
            user=user,
            logon="InteractiveToken" if self.at_login else "S4U",
            program=escape(subprocess.list2cmdline([program])),
            arguments=escape(subprocess.list2cmdline(arguments)),
        )
        file = service.state / "task.xml"
        return [
            END,
            Write(file, text, "utf-16"),
            Run(("schtasks", "/Create", "/TN", NAME, "/XML", str(file), "/F")),
            Remove(file),
            Run(("schtasks", "/Run", "/TN", NAME)),
        ]

    def undo(self) -> list[Step]:
        """The steps that stop it for good."""
        return [END, Run(("schtasks", "/Delete", "/TN", NAME, "/F"))]
