"""The commands of `tofwatch bias`, each from its files to its outcome."""

from pathlib import Path

from processing.errors import SettingsError
from processing.formats.sheets.sheet import blamed_on
from processing.interpret.mass_bias.certificate import Comparison, compare
from processing.model.method import Certificate, Method
from processing.workflows.mass_bias.blends import BiasFit, Tuning, fit_bias, tuning_score
from processing.workflows.mass_bias.budget import Budget, uncertainty_budget
from processing.workflows.mass_bias.inputs import (
    Spots,
    read_blends,
    read_certificate,
    read_replicates,
)
from processing.workflows.mass_bias.presentation import (
    show_budget,
    show_comparison,
    show_fit,
    show_tuning,
)
from processing.workflows.run import Run


def run_fit(
    table: Path, method: Method, blank: Path | None, m0: float | None, weighing_uncertainty: float
) -> Run[BiasFit]:
    """Find Q/k0 from the weighed blends of two polymers in a table."""
    if not 0 <= weighing_uncertainty < 1:
        raise SettingsError("--weighing-uncertainty must be a share below 1, such as 0.03")
    if m0 is not None and not 0 < m0 < 1e7:
        raise SettingsError("--m0 must be a mass above 0")
    spots = Spots(method, blank)
    blends = read_blends(table, spots, "ab")
    with blamed_on(str(table)):
        found = fit_bias(blends, m0, weighing_uncertainty)
    return Run(found, show_fit(found), [table, *spots.files], spots.warnings)


def run_tuning(table: Path, method: Method, blank: Path | None) -> Run[list[Tuning]]:
    """Score each spectrum of a weighed blend of three polymers in a table."""
    spots = Spots(method, blank)
    found = [tuning_score(e) for own in read_blends(table, spots, "abc").values() for e in own]
    return Run(found, show_tuning(found), [table, *spots.files], spots.warnings)


def run_budget(
    table: Path, method: Method, blank: Path | None, settings_uncertainty: float
) -> Run[Budget]:
    """The oligomers' fractions and the averages, with uncertainties from a table of replicates."""
    if not 0 <= settings_uncertainty < 1e-2:
        raise SettingsError("--settings-uncertainty is per u, such as 1.5e-6")
    spots = Spots(method, blank)
    replicates = read_replicates(table, spots)
    with blamed_on(str(table)):
        found = uncertainty_budget(replicates, method.mass_bias, settings_uncertainty)
    return Run(found, show_budget(found), [table, *spots.files], spots.warnings)


def run_comparison(
    path: Path, method: Method, blank: Path | None, certificate: Path | None
) -> Run[Comparison]:
    """Compare a spectrum with the table `certificate`, else the method's, else that of SRM 2881."""
    spots = Spots(method, blank)
    certified = read_certificate(certificate) if certificate else method.certificate
    analysis = spots.analyse(path)
    with blamed_on(str(path)):
        found = compare(analysis, certified or Certificate("SRM 2881"), spots.blank)
    return Run(found, show_comparison(found), [certificate, *spots.files], spots.warnings)
