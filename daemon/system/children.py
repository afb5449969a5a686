"""What the daemon's child processes share. It is quick to import, so a child can start with it."""

import ctypes
import os
import signal
import sys

from processing.numerics.threads import ONE_THREAD

PR_SET_PDEATHSIG = 1  # from linux/prctl.h


def child_command(module: str, argument: str) -> list[str]:
    """The command that runs one of our modules in this Python.

    With -P, nothing in the working directory can stand in for that module.
    """
    return [sys.executable, "-P", "-m", module, argument]


def child_environment() -> dict[str, str]:
    """This environment, with one numerical thread and without the socket to systemd."""
    return {key: value for key, value in os.environ.items() if key != "NOTIFY_SOCKET"} | ONE_THREAD


def die_with_parent() -> None:
    """Have Linux kill this process when its parent ends, even if it is busy or frozen."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
