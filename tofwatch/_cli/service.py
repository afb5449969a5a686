"""Commands that start the service or prepare for it."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from processing.errors import SettingsError
from processing.model.text import printable
from tofwatch._cli import options as opt
from tofwatch._cli.method_options import Changes, with_method_options
from tofwatch._settings import settings_file


@with_method_options
def run(
    folders: opt.Folders = None,
    config: opt.ConfigFile = None,
    state: opt.State = None,
    listen: opt.Listen = None,
    publish: opt.Publish = None,
    workers: opt.Workers = None,
    poll: Annotated[
        bool, Option("--poll", help="Poll the folders, as on a network mount.")
    ] = False,
    log_file: Annotated[
        Path | None, Option(metavar="FILE", help="Log there, in place of standard error.")
    ] = None,
    method: opt.MethodFile = None,
    *,
    changes: Changes,
) -> None:
    """Watch folders, and analyse every spectrum in them."""
    if log_file:
        from daemon.system.logs import log_to_file

        log_to_file(log_file)

    from daemon.coordinator import run_daemon

    config = settings_file(config, folders)
    run_daemon(
        lambda: opt.configure(
            config,
            changes,
            folders=folders,
            state=state,
            listen=listen,
            publish=publish,
            method=method,
            workers=opt.given(count=workers),
            watch=opt.given(poll=poll or None),
        )
    )


def check(
    folders: opt.Folders = None,
    config: opt.ConfigFile = None,
    state: opt.State = None,
    listen: opt.Listen = None,
    publish: opt.Publish = None,
    method: opt.MethodFile = None,
) -> None:
    """Check the settings, folders and ports."""
    from daemon.preflight import preflight

    config = settings_file(config, folders)
    loaded = opt.configure(
        config, folders=folders, state=state, listen=listen, publish=publish, method=method
    )
    all_ok = True
    for each in preflight(loaded):
        mark = "warn" if each.warning else "ok  " if each.ok else "FAIL"
        print(printable(f"{mark}  {each.subject}: {each.detail}"))
        all_ok &= each.ok
    raise typer.Exit(0 if all_ok else 1)


def reload(config: opt.ConfigFile = None, state: opt.State = None) -> None:
    """Have the running daemon read its settings and methods again."""
    from daemon.store.requests import request_reload

    request_reload(_state_of(config, state))
    print("The settings are reloaded.")


def stop(config: opt.ConfigFile = None, state: opt.State = None) -> None:
    """Stop the running daemon. Jobs in hand are done at its next start."""
    from daemon.store.requests import request_stop

    request_stop(_state_of(config, state))
    print("The daemon has stopped.")


def _state_of(config: Path | None, state: Path | None) -> Path:
    return state or opt.configure(settings_file(config)).state


def worker(
    connect: Annotated[str, Option(metavar="ENDPOINT", help="The coordinator's workers.listen.")],
    key: Annotated[
        Path | None, Option(metavar="FILE", help="This worker's .key_secret file.")
    ] = None,
    server_key: Annotated[
        Path | None, Option(metavar="FILE", help="The coordinator's .key file.")
    ] = None,
) -> None:
    """Analyse spectra for a daemon on another machine."""
    from daemon.settings.schema import Log, Workers
    from daemon.system.children import lower_priority
    from daemon.system.logs import configure_logging
    from daemon.workers.keys import read_worker_keys
    from daemon.workers.worker import Worker

    if (key is None) != (server_key is None):
        raise SettingsError("--key and --server-key go together")
    if Workers().low_priority:
        lower_priority()
    configure_logging(Log())
    Worker(connect, read_worker_keys(key, server_key) if key and server_key else None).run()


def keygen(
    name: Annotated[Path, Argument(metavar="NAME", help="Writes NAME.key and NAME.key_secret.")],
) -> None:
    """Make a key pair for the coordinator or a remote worker."""
    from daemon.workers.keys import generate_keys

    public, secret = generate_keys(name)
    print(f"{public}: give this to the other side\n{secret}: keep this on this machine")
