"""The program that the supervisor starts for each local worker."""

import sys

import msgspec

from daemon.system.children import die_with_parent, is_dismissed, lower_priority
from daemon.workers.invitation import Invitation

if __name__ == "__main__":
    die_with_parent()
    if not (line := sys.stdin.buffer.readline()):
        sys.exit()  # the coordinator has ended already
    invitation = msgspec.json.decode(line, type=Invitation)
    # Only now, since a worker can also freeze during these slow imports.
    from daemon.settings.schema import Log
    from daemon.system.logs import configure_logging
    from daemon.workers.worker import Worker

    if invitation.low_priority:  # not sooner, or on a busy machine it would not start in time
        lower_priority()
    configure_logging(Log(level="warning"))
    Worker(sys.argv[1], invitation.keys, is_dismissed).run()
