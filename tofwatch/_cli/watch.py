"""Commands that look at a running daemon."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from processing.model.text import printable
from tofwatch._cli import options as opt
from tofwatch._settings import settings_file

if TYPE_CHECKING:
    from daemon.web.client import Client

Url = Annotated[
    str | None,
    Option("--url", metavar="URL", help="The daemon's address, if it is not on this state."),
]


def status(
    url: Url = None, config: opt.ConfigFile = None, state: opt.State = None, json: opt.Json = False
) -> None:
    """Show a running daemon's folders, workers and backlog. Exits with 1 unless it is ready."""
    import msgspec

    now = connect(url, config, state).status()
    if json:
        print(msgspec.json.encode(now).decode())
    else:
        lines = [
            f"tofwatch {now.version}, since {now.started_at}: "
            + ("ready" if now.ready else f"NOT READY: {'; '.join(now.problems)}"),
            *(
                f"folder   {folder.path}: {folder.state}{', polled' * folder.polling}"
                f"{', scanning' * folder.scanning}{f' ({folder.detail})' if folder.detail else ''}"
                for folder in now.folders
            ),
            *(
                f"worker   {worker.name}: "
                f"{'busy' if worker.busy else 'idle'}{', remote' * worker.remote}"
                for worker in now.workers
            ),
            f"backlog  {now.backlog} files",
            f"results  {now.last_seq}",
            f"disk     {now.free_bytes / 1e6:,.0f} MB free, "
            f"{now.acquisitions_bytes / 1e6:,.0f} MB of acquisitions kept",
        ]
        print("\n".join(map(printable, lines)))
    raise typer.Exit(0 if now.ready else 1)


def tail(
    after: Annotated[
        int | None,
        Option(min=0, metavar="SEQ", help="Start after this result.  [default: the last ten]"),
    ] = None,
    url: Url = None,
    config: opt.ConfigFile = None,
    state: opt.State = None,
    json: opt.Json = False,
) -> None:
    """Follow a daemon's results. There are no gaps, also across its restarts."""
    from tofwatch._cli.display import result_line

    client = connect(url, config, state)
    last_seq = client.status().last_seq
    start = max(last_seq - 10, 0) if after is None else after
    for result in client.follow(start, lambda reason: typer.echo(f"{reason}; waiting", err=True)):
        print(result.to_json() if json else result_line(result), flush=True)


def connect(url: str | None, config: Path | None, state: Path | None) -> "Client":
    """A client for the daemon at `url`, else the one on the state folder, else at `listen`."""
    from daemon.monitoring.status import Endpoints
    from daemon.settings.addresses import reachable
    from daemon.web.client import Client
    from processing.errors import ServiceError

    loaded = opt.configure(settings_file(config, url or state), state=state)

    def locate() -> str:
        try:
            return url or Endpoints.load(loaded.state).http
        except ServiceError:
            if state:
                raise
            # A service's state folder is closed to other users, but its port is not.
            return "http://" + reachable(loaded.settings.listen)

    return Client(locate, loaded.token())
