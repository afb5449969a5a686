"""What the daemon's child processes share. It is quick to import, so a child can start with it."""

import contextlib
import ctypes
import os
import select
import signal
import subprocess
import sys
from typing import Any

from processing.numerics.threads import ONE_THREAD

PR_SET_PDEATHSIG = 1  # from linux/prctl.h
NICENESS = 5


def child_command(module: str, argument: str) -> list[str]:
    """The command that runs one of our modules in this Python. It needs `child_options`.

    With -P, nothing in the working directory can stand in for that module.
    """
    return [_interpreter(), "-P", "-m", module, argument]


def child_options() -> dict[str, Any]:
    """The arguments of `Popen` for a child.

    It has one numerical thread, logs where we do, and is spared the Ctrl-C that is meant for us.
    """
    environment = {key: value for key, value in os.environ.items() if key != "NOTIFY_SOCKET"}
    environment |= ONE_THREAD
    if sys.platform == "win32":
        from daemon.system.windows import has_console

        if _interpreter() != sys.executable:
            environment["__PYVENV_LAUNCHER__"] = sys.executable
        flags = subprocess.CREATE_NEW_PROCESS_GROUP
        flags |= 0 if has_console() else subprocess.CREATE_NO_WINDOW
        return {"env": environment, "creationflags": flags, "stderr": sys.stderr}
    return {"env": environment, "start_new_session": True}


def _interpreter() -> str:
    """In a virtual environment on Windows, `sys.executable` only launches another process.

    A child must be the very process that we started, so it is run as `multiprocessing` runs its.
    """
    if sys.platform == "win32":
        return str(getattr(sys, "_base_executable", sys.executable))
    return sys.executable


def adopt(pid: int) -> None:
    """In the parent: have Windows kill this child when we end, even if it is busy or frozen."""
    if sys.platform == "win32":
        from daemon.system.windows import kill_with_us

        kill_with_us(pid)


def die_with_parent() -> None:
    """In the child: have Linux do the same. macOS has no such call, and only `is_dismissed`."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)


def is_dismissed() -> bool:
    """Whether the parent has closed our standard input or ended. It must be read empty first."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        # A thread that waited in a read would block the loading of numpy's libraries.
        try:
            _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))
        except OSError:
            return True
        return False
    return bool(select.select([0], [], [], 0)[0])


def lower_priority() -> None:
    """Let other programs, such as the instrument's, go first. Call it before starting threads."""
    import psutil

    with contextlib.suppress(psutil.Error, OSError):
        process = psutil.Process()
        if sys.platform == "win32":
            process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            process.nice(process.nice() + NICENESS)
