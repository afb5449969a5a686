"""The command line. Each command imports what it needs when it runs, which keeps --help quick."""

import os
import sys
from typing import Annotated

import typer

from processing.errors import SettingsError, TofwatchError
from processing.model.text import printable
from processing.model.version import VERSION
from processing.numerics.threads import use_one_thread
from tofwatch._cli import (
    alerts,
    analyze,
    bias,
    calibrate,
    examples,
    export,
    fractions,
    library,
    plot,
    replicates,
    report,
    sec,
    service,
    setup,
    simulate,
    store,
    watch,
    workbench,
)
from tofwatch._cli.console import arguments, prepare_streams

EXIT_FAILURE, EXIT_USAGE = 1, 2

app = typer.Typer(
    help="Live polymer analysis beside a MALDI-TOF mass spectrometer.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "terminal_width": 100},
)
for command in (
    service.run,
    analyze.analyze,
    replicates.replicates,
    report.report,
    plot.plot,
    calibrate.calibrate,
    fractions.fractions,
    sec.sec,
    simulate.demo,
    simulate.simulate,
    watch.status,
    watch.tail,
    library.library,
    examples.examples,
    setup.setup,
    setup.autostart,
    service.check,
    service.reload,
    service.stop,
    store.reprocess,
    store.backup,
    service.worker,
    service.keygen,
):
    app.command()(command)
app.command("open")(workbench.open_workbench)
app.add_typer(alerts.app, name="alerts")
app.add_typer(bias.app, name="bias")
app.add_typer(export.app, name="export")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"tofwatch {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the release."),
    ] = False,
) -> None:
    use_one_thread()


def main() -> None:
    """Run the command line. An error is one line, and exit code 2 for a setting, else 1."""
    prepare_streams()
    try:
        app(arguments(app), prog_name="tofwatch")
    except TofwatchError as error:
        print(f"tofwatch: {printable(str(error))}", file=sys.stderr)
        sys.exit(EXIT_USAGE if isinstance(error, SettingsError) else EXIT_FAILURE)
    except OSError as error:
        where = f"{printable(os.fsdecode(error.filename))}: " if error.filename else ""
        print(f"tofwatch: {where}{error.strerror or error}", file=sys.stderr)
        sys.exit(EXIT_FAILURE)
