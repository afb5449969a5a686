"""The command that opens the page with no folder to watch."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from tofwatch._cli import options as opt
from tofwatch._cli.method_options import Changes, with_method_options
from tofwatch._settings import settings_file


@with_method_options
def open_workbench(
    paths: Annotated[
        list[Path] | None, Argument(metavar="[PATH...]", help="Files or folders to analyse.")
    ] = None,
    config: opt.ConfigFile = None,
    state: opt.State = None,
    listen: opt.Listen = None,
    publish: opt.Publish = None,
    workers: opt.Workers = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    method: opt.MethodFile = None,
    *,
    changes: Changes,
) -> None:
    """Open the workbench in the browser, to drop spectra on. No folder is watched."""
    from daemon.settings.config import Overrides
    from tofwatch._workbench import run_workbench

    settings = opt.given(
        state=state, listen=listen, publish=publish, method=method, workers=opt.given(count=workers)
    )
    file = settings_file(config, state)
    if not run_workbench(paths or [], file, Overrides(settings, changes), not no_browser):
        raise typer.Exit(1)
