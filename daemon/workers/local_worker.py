"""The program that the supervisor starts for each local worker."""

import sys

from daemon.system.children import die_with_parent

if __name__ == "__main__":
    die_with_parent()
    # Only now, since a worker can also freeze during these slow imports.
    from daemon.settings.schema import Log
    from daemon.system.logs import configure_logging
    from daemon.workers.worker import Worker

    configure_logging(Log(level="warning"))
    Worker(sys.argv[1], lifeline=sys.stdin.fileno()).run()
