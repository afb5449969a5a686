"""The program that answers the server's requests, one at a time, until its standard input ends."""

import sys
from pathlib import Path

import msgspec

from daemon.store.database import Database
from daemon.store.journal import Journal
from daemon.system.children import die_with_parent, lower_priority
from daemon.web.rendering.messages import LENGTH, RenderRequest, RenderResponse, framed
from daemon.web.rendering.views import Views


def serve(state: Path) -> None:
    """Answer each request on standard input from the store in `state`, on standard output."""
    requests, responses = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr  # an accidental print must not end up among the responses
    views = Views(Journal(Database(state)))
    while head := requests.read(LENGTH.size):
        request = msgspec.msgpack.decode(requests.read(*LENGTH.unpack(head)), type=RenderRequest)
        try:
            response = views.render(request)
        except Exception as error:
            reason = f"internal error, please report it with this file: {error!r}"
            response = RenderResponse(reason.encode(), "failed")
        responses.write(framed(response))
        responses.flush()


if __name__ == "__main__":
    die_with_parent()
    lower_priority()  # where cores are short, acquisition goes first
    serve(Path(sys.argv[1]))
