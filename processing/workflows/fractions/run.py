"""The whole of `tofwatch fractions`, from its table to its outcome."""

from pathlib import Path

from processing.model.method import Method
from processing.workflows.fractions.combine import combine, read_fractions, require_one_polymer
from processing.workflows.fractions.discrimination import discrimination
from processing.workflows.fractions.presentation import FractionsOutcome, outcome, show_fractions
from processing.workflows.named_spectra import Spectra
from processing.workflows.run import Run
from processing.workflows.sec.comparison import Comparison
from processing.workflows.sec.maldi import measure


def run_fractions(
    table: Path, whole: Path | None, method: Method, broadening: float | None, flory_schulz: bool
) -> Run[FractionsOutcome]:
    """Combine the weighed fractions in a table, and compare them with the `whole` sample."""
    spectra = Spectra(method)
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
    return Run(record, page, [table, *spectra.files], found.warnings)
