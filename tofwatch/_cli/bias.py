"""`tofwatch bias`. See docs/mass-bias.md."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import msgspec
from typer import Argument, Exit, Option, Typer

from processing.errors import SettingsError
from processing.text import printable
from tofwatch._cli import options as opt

if TYPE_CHECKING:
    from processing.absolute.inputs import Spectra
    from processing.absolute.page import Page

app = Typer(
    help="Mass bias, uncertainties and certificates.", no_args_is_help=True, rich_markup_mode=None
)

Table = Annotated[Path, Argument(metavar="TABLE", help="Names the spectra, relative to itself.")]
Blank = Annotated[
    Path | None, Option("--blank", metavar="PATH", help="Sets the level of a significant peak.")
]
Report = Annotated[Path | None, Option("--report", metavar="FILE", help="Write HTML with plots.")]


@app.command()
def fit(
    table: Table,
    m0: Annotated[
        float | None, Option("--m0", metavar="U", help="Neutral.  [default: the Mw of B]")
    ] = None,
    weighing: Annotated[
        float, Option(metavar="F", help="Relative standard uncertainty of a pair's stocks.")
    ] = 0.03,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    cation: opt.Cations = None,
    blank: Blank = None,
    report: Report = None,
    as_json: opt.Json = False,
) -> None:
    """Find Q/k0 from weighed blends of two polymers."""
    from processing.absolute.blends import fit_bias
    from processing.absolute.inputs import read_blends
    from processing.absolute.presentation import show_fit
    from processing.absolute.sheet import blamed_on

    if not (0 <= weighing <= 1 and (m0 is None or 0 < m0 < 1e7)):
        raise SettingsError("--weighing must be from 0 to 1, and --m0 a mass above 0")
    spectra = _spectra(method, repeat, None, cation, blank)
    blends = read_blends(table, spectra, "ab")
    with blamed_on(str(table)):
        found = fit_bias(blends, m0, weighing)
    bent = [each.name for each in found.pairs if not each.linear]
    spectra.warnings += [
        f"Pair {name} is not linear, so Q/k0 is not valid. Use less polymer in the matrix."
        for name in bent
    ]
    _emit([found], show_fit(found), spectra, as_json, report, table, method)
    if bent:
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
    report: Report = None,
    as_json: opt.Json = False,
) -> None:
    """Score instrument settings by a weighed blend of three polymers."""
    from processing.absolute.blends import tuning_score
    from processing.absolute.inputs import read_blends
    from processing.absolute.presentation import show_tuning

    spectra = _spectra(method, repeat, None, cation, blank)
    scores = [tuning_score(e) for own in read_blends(table, spectra, "abc").values() for e in own]
    _emit(scores, show_tuning(scores), spectra, as_json, report, table, method)


@app.command()
def budget(
    table: Table,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    end_groups: opt.EndGroups = None,
    cation: opt.Cations = None,
    blank: Blank = None,
    report: Report = None,
    as_json: opt.Json = False,
) -> None:
    """Give each oligomer's fraction, and Mn, Mw and Mz, with uncertainties from replicates."""
    from processing.absolute.budget import SURE_PREPARATIONS, uncertainty_budget
    from processing.absolute.inputs import read_replicates
    from processing.absolute.presentation import show_budget
    from processing.absolute.sheet import blamed_on

    spectra = _spectra(method, repeat, end_groups, cation, blank)
    replicates, bias = read_replicates(table, spectra), spectra.method.mass_bias
    with blamed_on(str(table)):
        found = uncertainty_budget(replicates, bias)
    if found.preparations < SURE_PREPARATIONS:
        spectra.warnings.append("With so few preparations, k = 2 covers well under 95 %.")
    if bias is None:
        spectra.warnings.append("With no mass bias, the uncertainties cover repeatability only.")
    _emit([found], show_budget(found), spectra, as_json, report, table, method)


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
    report: Report = None,
    as_json: opt.Json = False,
) -> None:
    """Compare a spectrum with a certified distribution, oligomer by oligomer."""
    from processing.absolute.certificate import compare as compare_with
    from processing.absolute.inputs import read_certificate
    from processing.absolute.presentation import show_comparison
    from processing.absolute.sheet import blamed_on
    from processing.method import Certificate

    spectra = _spectra(method, repeat, None, cation, blank)
    certified = read_certificate(certificate) if certificate else spectra.method.certificate
    analysis = spectra.analyse(path)
    with blamed_on(str(path)):
        found = compare_with(analysis, certified or Certificate("SRM 2881"), spectra.blank)
    _emit([found], show_comparison(found), spectra, as_json, report, certificate, method)


@app.command()
def example(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="New or empty.")],
    seed: Annotated[int, Option(min=0, metavar="N")] = 0,
) -> None:
    """Write simulated spectra and tables for the other commands."""
    from processing.simulation.blends import write_example

    folder.mkdir(parents=True, exist_ok=True)
    if any(folder.iterdir()):
        raise SettingsError(f"{folder} is not empty, and nothing is overwritten")
    write_example(folder, seed)
    print(printable(f"wrote {folder}"))


def _spectra(
    method: Path | None,
    repeat: str | None,
    end_groups: list[str] | None,
    cations: list[str] | None,
    blank: Path | None,
) -> "Spectra":
    from processing.absolute.inputs import Spectra

    changes = opt.method_options(repeat, None, end_groups, cations)
    return Spectra(opt.configure(None, changes, method=method).method, blank)


def _emit(
    records: Sequence[msgspec.Struct],
    page: "Page",
    spectra: "Spectra",
    as_json: bool,
    report: Path | None,
    *inputs: Path | None,
) -> None:
    page.facts.extend(("Warning", each) for each in spectra.warnings)
    if report:
        with opt.output_file(report, [*spectra.files, *filter(None, inputs)]) as file:
            file.write(page.html())
    if not as_json:
        print(*map(printable, page.lines()), sep="\n")
        return
    for each in records:
        print(
            msgspec.json.encode(msgspec.to_builtins(each) | {"warnings": spectra.warnings}).decode()
        )
