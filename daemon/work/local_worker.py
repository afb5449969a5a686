"""The program that the supervisor starts for each local worker."""

import ctypes
import signal
import sys

PR_SET_PDEATHSIG = 1

if __name__ == "__main__":
    if sys.platform == "linux":
        # A frozen worker would not notice that its standard input has ended.
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
    # Only now, since a worker can also freeze during these slow imports.
    from daemon.logs import configure_logging
    from daemon.settings import Log
    from daemon.work.worker import Worker

    configure_logging(Log(level="warning"))
    Worker(sys.argv[1], lifeline=sys.stdin.fileno()).run()
