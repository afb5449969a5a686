"""`tofwatch bias`. See docs/mass-bias.md."""

from pathlib import Path
from typing import Annotated

import msgspec
from typer import Argument, Exit, Option, Typer

from processing.errors import SettingsError
from tofwatch._cli import options as opt
from tofwatch._cli.outcome import Output, emit, example_option, method_of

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
    from processing.formats.sheets.sheet import blamed_on
    from processing.workflows.mass_bias.blends import fit_bias
    from processing.workflows.mass_bias.inputs import Spots, read_blends
    from processing.workflows.mass_bias.presentation import show_fit

    if not 0 <= weighing_uncertainty < 1:
        raise SettingsError("--weighing-uncertainty must be a share below 1, such as 0.03")
    if m0 is not None and not 0 < m0 < 1e7:
        raise SettingsError("--m0 must be a mass above 0")
    spots = Spots(method_of(method, repeat, None, cation), blank)
    blends = read_blends(table, spots, "ab")
    with blamed_on(str(table)):
        found = fit_bias(blends, m0, weighing_uncertainty)
    emit([found], show_fit(found), as_json, output, [table, method, *spots.files], spots.warnings)
    if found.mass_bias is None:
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
    from processing.formats.sheets.sheet import blamed_on
    from processing.interpret.mass_bias.certificate import compare as compare_with
    from processing.model.method import Certificate
    from processing.workflows.mass_bias.inputs import Spots, read_certificate
    from processing.workflows.mass_bias.presentation import show_comparison

    spots = Spots(method_of(method, repeat, None, cation), blank)
    certified = read_certificate(certificate) if certificate else spots.method.certificate
    analysis = spots.analyse(path)
    with blamed_on(str(path)):
        found = compare_with(analysis, certified or Certificate("SRM 2881"), spots.blank)
    inputs = [certificate, method, *spots.files]
    emit([found], show_comparison(found), as_json, output, inputs, spots.warnings)
