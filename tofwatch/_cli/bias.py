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
    from processing.workflows.mass_bias.run import run_tuning

    run = run_tuning(table, method_of(method, repeat, None, cation), blank)
    emit_run(run, as_json, output, method)


@app.command()
def search(
    plan: Annotated[Path, Argument(metavar="PLAN", help="The settings and the blend, in TOML.")],
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where the spectra are exported.")],
    failed: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Give up a spectrum that cannot be had. May be repeated."),
    ] = None,
    used: Annotated[
        list[str] | None,
        Option(metavar="NAME:SETTING=X", help="A value other than that asked. May be repeated."),
    ] = None,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    cation: opt.Cations = None,
    blank: Blank = None,
    output: Output = None,
    as_json: opt.Json = False,
) -> None:
    """Search for the settings with the least bias: read new spectra, and say what to acquire.

    The state and a plot of the progress are kept beside PLAN. FOLDER is only read.
    """
    from processing.workflows.mass_bias.inputs import Spots
    from processing.workflows.settings_search.folder import FolderSearch
    from processing.workflows.settings_search.presentation import show_search

    output = output or plan.with_suffix(".progress.html")
    spots = Spots(method_of(method, repeat, None, cation), blank)
    run = FolderSearch(plan, folder, spots, also_written=[output])
    for each in used or ():
        run.correct(each)
    for each in failed or ():
        run.give_up(each)
    run.read_spectra()
    found = run.progress()
    page = show_search(found, run.state, [run.state_file, output])
    emit([found], page, as_json, output, [plan, method, blank, run.state_file], spots.warnings)
    if found.stop == "failed":
        raise Exit(1)


@app.command()
def budget(
    table: Table,
    settings_uncertainty: Annotated[
        float, Option(metavar="U", help="Of Q/k0, per u, as `tofwatch bias search` gives it.")
    ] = 0.0,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    end_groups: opt.EndGroups = None,
    cation: opt.Cations = None,
    blank: Blank = None,
    output: Output = None,
    as_json: opt.Json = False,
) -> None:
    """Give each oligomer's fraction, and Mn, Mw and Mz, with uncertainties from replicates."""
    from processing.workflows.mass_bias.run import run_budget

    used = method_of(method, repeat, end_groups, cation)
    emit_run(run_budget(table, used, blank, settings_uncertainty), as_json, output, method)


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
