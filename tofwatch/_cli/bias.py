"""`tofwatch bias`. See docs/mass-bias.md."""

from pathlib import Path
from typing import Annotated

import msgspec
from typer import Argument, Exit, Option, Typer

from tofwatch._cli import options as opt
from tofwatch._cli.outcome import Output, emit, emit_run, example_option, method_of

app = Typer(no_args_is_help=True, rich_markup_mode=None)

Table = Annotated[Path, Argument(metavar="TABLE", help="Names the spectra, relative to itself.")]
Blank = Annotated[
    Path | None, Option("--blank", metavar="PATH", help="Sets the level of a significant peak.")
]


@app.callback()
def bias(example: Annotated[Path | None, example_option("blends")] = None) -> None:
    """Mass bias, uncertainties and certificates."""


@app.command()
def fit(
    table: Table,
    m0: Annotated[
        float | None, Option("--m0", metavar="U", help="A neutral mass.  [default: the Mw of B]")
    ] = None,
    weighing_uncertainty: Annotated[
        float, Option(metavar="F", help="Relative and standard, of the ratio of a pair's stocks.")
    ] = 0.03,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    cation: opt.Cations = None,
    blank: Blank = None,
    output: Output = None,
    as_json: opt.Json = False,
) -> None:
    """Find Q/k0 from weighed blends of two polymers."""
    from processing.workflows.mass_bias.run import run_fit

    run = run_fit(table, method_of(method, repeat, None, cation), blank, m0, weighing_uncertainty)
    emit_run(run, as_json, output, method)
    if (found := run.record).mass_bias is None:
        raise Exit(1)
    if not as_json:
        print("\n[mass_bias]")
        for key, value in msgspec.structs.asdict(found.mass_bias).items():
            print(f"{key} = {value:.6g}")


@app.command()
def tune(
    table: Table,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    cation: opt.Cations = None,
    blank: Blank = None,
    output: Output = None,
    as_json: opt.Json = False,
) -> None:
    """Score instrument settings by a weighed blend of three polymers."""
    from processing.workflows.mass_bias.blends import tuning_score
    from processing.workflows.mass_bias.inputs import Spots, read_blends
    from processing.workflows.mass_bias.presentation import show_tuning

    spots = Spots(method_of(method, repeat, None, cation), blank)
    found = [tuning_score(e) for own in read_blends(table, spots, "abc").values() for e in own]
    emit(found, show_tuning(found), as_json, output, [table, method, *spots.files], spots.warnings)


@app.command()
def budget(
    table: Table,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    end_groups: opt.EndGroups = None,
    cation: opt.Cations = None,
    blank: Blank = None,
    output: Output = None,
    as_json: opt.Json = False,
) -> None:
    """Give each oligomer's fraction, and Mn, Mw and Mz, with uncertainties from replicates."""
    from processing.formats.sheets.sheet import blamed_on
    from processing.workflows.mass_bias.budget import uncertainty_budget
    from processing.workflows.mass_bias.inputs import Spots, read_replicates
    from processing.workflows.mass_bias.presentation import show_budget

    spots = Spots(method_of(method, repeat, end_groups, cation), blank)
    replicates = read_replicates(table, spots)
    with blamed_on(str(table)):
        found = uncertainty_budget(replicates, spots.method.mass_bias)
    inputs = [table, method, *spots.files]
    emit([found], show_budget(found), as_json, output, inputs, spots.warnings)


@app.command()
def compare(
    path: Annotated[Path, Argument(metavar="PATH", help="One spectrum.")],
    certificate: Annotated[
        Path | None, Option(metavar="TABLE", help="[default: the method's, else SRM 2881]")
    ] = None,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    cation: opt.Cations = None,
    blank: Blank = None,
    output: Output = None,
    as_json: opt.Json = False,
) -> None:
    """Compare a spectrum with a certified distribution, oligomer by oligomer."""
    from processing.workflows.mass_bias.run import run_comparison

    run = run_comparison(path, method_of(method, repeat, None, cation), blank, certificate)
    emit_run(run, as_json, output, method)
