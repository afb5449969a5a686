"""`tofwatch sec`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from processing.errors import SettingsError
from tofwatch._cli import options as opt
from tofwatch._cli.comparison import Broadening, Comparison, Flory, Report

MAX_EXTRAPOLATED = 0.05  # of the weight, before it is a warning


def sec(
    trace: Annotated[
        Path | None, Argument(metavar="[CHROMATOGRAM]", help="Columns: volume, concentration.")
    ] = None,
    standards: Annotated[Path | None, Option(metavar="FILE", help="Columns: volume, mass.")] = None,
    order: Annotated[
        int | None, Option(min=1, max=7, metavar="N", help="In place of the F test's.")
    ] = None,
    limits: Annotated[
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
    viscometer_delay: Annotated[
        float, Option(metavar="ML", help="Its lead on the concentration.")
    ] = 0.0,
    scattering_delay: Annotated[
        float, Option(metavar="ML", help="Its lead on the concentration.")
    ] = 0.0,
    maldi: Annotated[Path | None, Option(metavar="PATH", help="A spectrum to overlay.")] = None,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    end_groups: opt.EndGroups = None,
    cation: opt.Cations = None,
    broadening: Broadening = 0.0,
    flory_schulz: Flory = False,
    as_json: opt.Json = False,
    report: Report = None,
) -> None:
    """Molar masses from a chromatogram, beside those from a spectrum."""
    from processing.sec import methods
    from processing.sec.chromatogram import MIN_POINTS, chromatogram
    from processing.sec.report import calibration_figure
    from processing.sec.sheet import read_sheet

    constants = (*(mark_houwink or ()), optical_constant, injected_mg)
    for is_wrong, cause in (
        (
            any(each is not None and not 0 < each < 1e6 for each in constants),
            "constants and masses must be above zero",
        ),
        (mark_houwink and mark_houwink[1] > 2, "--mark-houwink: A must not exceed 2"),
        (not (trace or maldi), "give a chromatogram, --maldi or both"),
        (
            bool(trace) != bool(standards or optical_constant),
            "a chromatogram goes with --standards or --optical-constant",
        ),
        ((mark_houwink or viscometer) and not standards, "universal calibration needs --standards"),
        ((viscometer or optical_constant) and not injected_mg, "that detector needs --injected-mg"),
        (broadening and not maldi, "--broadening needs --maldi"),
    ):
        if is_wrong:
            raise SettingsError(cause)
    out = Comparison("SEC and MALDI", [each for each in (trace, standards, method) if each])
    out.details = {"orders": {}, "extrapolated": {}}
    found, columns = {}, {}
    if trace:
        run = chromatogram(read_sheet(str(trace), trace.read_bytes(), "volume", MIN_POINTS), limits)
        out.notes += run.notes
        if standards:
            sheet = read_sheet(str(standards), standards.read_bytes(), "volume", 3)
            columns["conventional"] = methods.conventional_column(sheet, order)
            found["conventional"] = methods.conventional(run, columns["conventional"])
            if mark_houwink or viscometer:
                columns["universal"] = methods.universal_column(sheet, order)
        if mark_houwink:
            found["mark_houwink"] = methods.mark_houwink(run, columns["universal"], *mark_houwink)
        if viscometer and injected_mg:
            found["viscometer"] = methods.viscometry(
                run, columns["universal"], injected_mg, viscometer_delay
            )
        if optical_constant and injected_mg:
            found["light_scattering"] = methods.light_scattering(
                run, optical_constant, injected_mg, scattering_delay
            )
    for name, column in columns.items():
        out.details["orders"][name] = column.polynomial.degree()
        out.remarks.append(f"{name} calibration: order {column.polynomial.degree()}")
        axis = "log10 M" if name == "conventional" else "log10 [η] M"
        out.figures[f"{name} calibration"] = calibration_figure(column, axis)
    for name, each in found.items():
        out.curves[name] = each.curve
        out.details["extrapolated"][name] = round(each.extrapolated, 4)
        if each.extrapolated > MAX_EXTRAPOLATED:
            out.notes.append(f"{name}: {each.extrapolated:.0%} of the weight is extrapolated")
    if maldi:
        plan = opt.configure(
            None, opt.method_options(repeat, None, end_groups, cation), method=method
        ).plan
        measured = out.measure(maldi, plan)
        out.curves["maldi"] = measured.curve
        out.notes += measured.notes
    out.add_models(list(out.curves)[-1], broadening, flory_schulz)
    out.show(as_json, report)
