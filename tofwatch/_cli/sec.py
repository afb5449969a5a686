"""`tofwatch sec`. See docs/mass-bias.md."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from tofwatch._cli import options as opt
from tofwatch._cli.outcome import (
    Broadening,
    FlorySchulz,
    Output,
    emit_run,
    example_option,
    method_of,
)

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
    from processing.workflows.sec.evaluate import Request
    from processing.workflows.sec.run import require_positive, run_sec

    require_positive("--injected-mg", injected_mg)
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
    spectrum = (maldi, method_of(method, repeat, end_groups, cation)) if maldi else None
    run = run_sec(trace, standards, request, flow_ml_per_min, spectrum, broadening, flory_schulz)
    emit_run(run, as_json, output, method)
    if not all(run.record.distributions.values()):
        raise Exit(1)
