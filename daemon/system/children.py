"""What the daemon's child processes share. It is quick to import, so a child can start with it."""

import ctypes
import os
import signal
import sys

from processing.numerics.threads import ONE_THREAD

PR_SET_PDEATHSIG = 1  # from linux/prctl.h


def child_command(module: str, argument: str) -> list[str]:
    """With -P, nothing in the working directory can stand in for one of our modules."""
    return [sys.executable, "-P", "-m", module, argument]


def child_environment() -> dict[str, str]:
    """Only the coordinator speaks to systemd."""
    return {key: value for key, value in os.environ.items() if key != "NOTIFY_SOCKET"} | ONE_THREAD


def die_with_parent() -> None:
    """A child that is busy or frozen would not notice that its standard input has ended."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
