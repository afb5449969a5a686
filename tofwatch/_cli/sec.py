"""`tofwatch sec`. See docs/sec.md."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from processing.errors import SettingsError
from tofwatch._cli import options as opt
from tofwatch._cli.outcome import Broadening, FlorySchulz, Output, emit, example_option, method_of

if TYPE_CHECKING:
    from processing.workflows.sec.evaluate import Request

Delay = Annotated[
    float | None, Option(metavar="ML", help="How long before the concentration it sees a slice.")
]


def sec(
    trace: Annotated[
        Path | None, Argument(metavar="[CHROMATOGRAM]", help="Columns: volume, concentration.")
    ] = None,
    standards: Annotated[
        Path | None, Option(metavar="TABLE", help="Columns: volume, mass.")
    ] = None,
    order: Annotated[
        int | None, Option(min=1, max=7, metavar="N", help="In place of the F test's.")
    ] = None,
    flow_ml_per_min: Annotated[
        float | None, Option(metavar="RATE", help="For tables that give times.")
    ] = None,
    limits_ml: Annotated[
        tuple[float, float] | None, Option(metavar="FROM TO", help="Volumes on the baseline.")
    ] = None,
    mark_houwink: Annotated[
        tuple[float, float] | None, Option(metavar="K A", help="The sample's; K in dL/g.")
    ] = None,
    viscometer: Annotated[
        bool, Option("--viscometer", help="Use the column specific_viscosity.")
    ] = False,
    optical_constant: Annotated[
        float | None, Option(metavar="K", help="In mol cm²/g², for the column rayleigh_ratio.")
    ] = None,
    injected_mg: Annotated[
        float | None, Option(metavar="MG", help="The mass of polymer injected.")
    ] = None,
    viscometer_delay_ml: Delay = None,
    scattering_delay_ml: Delay = None,
    maldi: Annotated[Path | None, Option(metavar="PATH", help="A spectrum to overlay.")] = None,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    end_groups: opt.EndGroups = None,
    cation: opt.Cations = None,
    broadening: Broadening = None,
    flory_schulz: FlorySchulz = False,
    output: Output = None,
    as_json: opt.Json = False,
    example: Annotated[Path | None, example_option("chromatograms")] = None,
) -> None:
    """Molar masses from a chromatogram, beside those from a spectrum."""
    from processing.workflows.named_spectra import Spectra
    from processing.workflows.sec.comparison import Comparison, SecOutcome
    from processing.workflows.sec.evaluate import Request, evaluate
    from processing.workflows.sec.inputs import read_chromatogram, read_standards
    from processing.workflows.sec.maldi import measure
    from processing.workflows.sec.presentation import show_sec

    for name, value in (
        ("--flow-ml-per-min", flow_ml_per_min),
        ("--optical-constant", optical_constant),
        ("--injected-mg", injected_mg),
    ):
        if value is not None and not 1e-15 < value < 1e6:
            raise SettingsError(f"{name} must be a number above 0")
    request = Request(
        order,
        limits_ml,
        mark_houwink,
        viscometer,
        optical_constant,
        injected_mg or 0.0,
        viscometer_delay_ml,
        scattering_delay_ml,
    )
    _check(request, bool(trace), bool(standards))
    if not (trace or maldi):
        raise SettingsError("give a chromatogram, --maldi or both")
    if broadening and not maldi:
        raise SettingsError("--broadening needs --maldi")

    found, evaluated, inputs = Comparison(), None, [trace, standards, method]
    if trace:
        sheet = read_chromatogram(trace, request.delays_ml, flow_ml_per_min)
        known = read_standards(standards, request.universal, flow_ml_per_min) if standards else None
        evaluated = evaluate(sheet, known, request)
        found.curves |= evaluated.curves
        found.warnings += evaluated.warnings
    if maldi:
        spectra = Spectra(method_of(method, repeat, end_groups, cation))
        measured = measure(spectra, maldi)
        found.curves["maldi"] = measured.curve
        if measured.corrected:
            found.curves["maldi_corrected"] = measured.corrected
        found.warnings += measured.warnings
        inputs += spectra.files
    if determined := [name for name, each in found.curves.items() if each]:
        found.add_models(determined[-1], broadening, flory_schulz)
    columns, extrapolated = (evaluated.columns, evaluated.extrapolated) if evaluated else ({}, {})
    orders = {name: each.polynomial.degree() for name, each in columns.items()}
    record = SecOutcome(found.moments(), orders, extrapolated, found.flory_schulz)
    emit([record], show_sec(found, evaluated), as_json, output, inputs, found.warnings)
    if not all(found.curves.values()):
        raise Exit(1)


def _check(request: "Request", has_trace: bool, has_standards: bool) -> None:
    from processing.workflows.sec.inputs import MAX_A, MAX_K

    k, a = request.mark_houwink or (MAX_K, MAX_A)
    low, high = request.limits_ml or (0, 1)
    viscometer, scattering = request.viscometer_delay_ml, request.scattering_delay_ml
    for is_wrong, cause in (
        (
            not (0 < k <= MAX_K and 0 <= a <= MAX_A),
            f"--mark-houwink takes K in dL/g, up to {MAX_K:g}, and then A, from 0 to {MAX_A:g}",
        ),
        (not low < high, "--limits-ml takes the lower volume first"),
        (not abs(viscometer or 0) + abs(scattering or 0) < 20, "a delay is a few mL at most"),
        (
            has_trace != bool(has_standards or request.optical_constant),
            "a chromatogram goes with --standards or --optical-constant",
        ),
        (request.universal and not has_standards, "universal calibration needs --standards"),
        (request.order and not has_standards, "--order needs --standards"),
        (request.delays_ml and not request.injected_mg, "that detector needs --injected-mg"),
        (viscometer and not request.viscometer, "--viscometer-delay-ml needs --viscometer"),
        (
            scattering and not request.optical_constant,
            "--scattering-delay-ml needs --optical-constant",
        ),
    ):
        if is_wrong:
            raise SettingsError(cause)
