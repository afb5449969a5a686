"""`tofwatch fractions`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tofwatch._cli import options as opt
from tofwatch._cli.comparison import Broadening, Comparison, Flory, Report

MAX_STRAY_SHIFT = 0.02  # in Mn, between all signal and polymer ions, before it is a warning


def fractions(
    table: Annotated[Path, Argument(metavar="TABLE", help="Columns: spectrum, weight.")],
    whole: Annotated[
        Path | None, Option(metavar="PATH", help="The unfractionated spectrum.")
    ] = None,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    end_groups: opt.EndGroups = None,
    cation: opt.Cations = None,
    broadening: Broadening = 0.0,
    flory_schulz: Flory = False,
    as_json: opt.Json = False,
    report: Report = None,
) -> None:
    """Combine the spectra of weighed fractions into one distribution."""
    from processing.fractions.combine import combine
    from processing.fractions.discrimination import discrimination
    from processing.sec.report import overlay
    from processing.sec.sheet import read_sheet

    plan = opt.configure(
        None, opt.method_options(repeat, None, end_groups, cation), method=method
    ).plan
    out = Comparison(f"Fractions in {table.name}", [table, *filter(None, [method])])
    sheet = read_sheet(str(table), table.read_bytes(), "spectrum", 2)
    found = combine(sheet, lambda name: out.measure(table.parent / name, plan))
    out.curves["combined"], out.notes = found.curve, found.notes
    out.figures["fractions, each of unit area"] = overlay(found.fractions)
    out.details = {"fractions": [], "discrimination": None}
    for (name, curve), share in zip(found.fractions.items(), found.shares, strict=True):
        out.details["fractions"].append({"spectrum": name, "share": share, **curve.moments()})
        out.remarks.append(f"{name}: {share:.1%} by weight, Mn {curve.m_n:.0f}, Mw {curve.m_w:.0f}")
    if whole:
        measured = out.measure(whole, plan)
        out.curves["whole"] = measured.curve
        out.notes += measured.notes
        # The removal of strays can clip the sharp modes of a blend, so plain areas are used.
        areas = measured.all_signal()
        factors = discrimination(list(found.fractions.values()), found.curve, areas)
        if abs(areas.m_n / measured.curve.m_n - 1) > MAX_STRAY_SHIFT:
            out.notes.append(
                f"the factors count all signal in {whole}, whose Mn is then {areas.m_n:.0f}; "
                "keep matrix peaks out with processing.mz_min"
            )
        out.details["discrimination"] = [asdict(each) for each in factors]
        for each in factors:
            said = f"discrimination factor {each.factor}" if each.factor else "too little signal"
            out.remarks.append(f"{each.mass_min:.0f} to {each.mass_max:.0f} u: {said}")
    out.add_models("combined", broadening, flory_schulz)
    out.show(as_json, report)
