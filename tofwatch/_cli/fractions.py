"""`tofwatch fractions`. See docs/mass-bias.md."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tofwatch._cli import options as opt
from tofwatch._cli.outcome import (
    Broadening,
    FlorySchulz,
    Output,
    emit_run,
    example_option,
    method_of,
)


def fractions(
    table: Annotated[Path, Argument(metavar="TABLE", help="Columns: spectrum, weight.")],
    whole: Annotated[
        Path | None, Option(metavar="PATH", help="The unfractionated spectrum.")
    ] = None,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    end_groups: opt.EndGroups = None,
    cation: opt.Cations = None,
    broadening: Broadening = None,
    flory_schulz: FlorySchulz = False,
    output: Output = None,
    as_json: opt.Json = False,
    example: Annotated[Path | None, example_option("fractions")] = None,
) -> None:
    """Combine the spectra of weighed fractions into one distribution."""
    from processing.workflows.fractions.run import run_fractions

    used = method_of(method, repeat, end_groups, cation)
    emit_run(run_fractions(table, whole, used, broadening, flory_schulz), as_json, output, method)
