"""`tofwatch fractions`. See docs/fractions.md."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tofwatch._cli import options as opt
from tofwatch._cli.outcome import Broadening, FlorySchulz, Output, emit, example_option, method_of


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
    from processing.workflows.fractions.combine import combine, read_fractions, require_one_polymer
    from processing.workflows.fractions.discrimination import discrimination
    from processing.workflows.fractions.presentation import outcome, show_fractions
    from processing.workflows.named_spectra import Spectra
    from processing.workflows.sec.comparison import Comparison
    from processing.workflows.sec.maldi import measure

    spectra = Spectra(method_of(method, repeat, end_groups, cation))
    parts = read_fractions(table, spectra)
    combined, factors = combine(parts), None
    found = Comparison({"combined": combined})
    found.warnings += [text for each in parts for text in each.measured.warnings]
    if whole:
        measured = measure(spectra, whole, expected=("broad_distribution",))
        require_one_polymer(str(whole), measured, parts)
        found.curves["whole"] = measured.curve
        found.warnings += measured.warnings
        factors = discrimination([each.curve for each in parts], combined, measured.curve)
        found.warnings += [
            f"{whole}: Too little is seen of {each.mass_min:.0f} to {each.mass_max:.0f} u, "
            "so that range has no factor."
            for each in factors
            if each.factor is None
        ]
    found.add_models("combined", broadening, flory_schulz)
    record, page = outcome(found, parts, factors), show_fractions(found, parts, factors)
    emit([record], page, as_json, output, [table, method, *spectra.files], found.warnings)
