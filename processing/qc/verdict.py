"""The table of checks. A new check is one function and one line here."""

from collections.abc import Callable, Iterator

from processing.interpret.analysis import Analysis
from processing.model.result import VERDICTS, Finding, Qc, Role, Verdict
from processing.qc import (
    composition,
    identity,
    instrument,
    mass_bias,
    reaction,
    roles,
    signal,
    specification,
    validity,
)

Check = Callable[[Analysis], Iterator[Finding]]

SAMPLE_CHECKS: tuple[Check, ...] = (
    signal.no_polymer,
    signal.low_snr,
    signal.unresolved,
    instrument.saturation,
    instrument.poor_resolution,
    instrument.peak_shape,
    instrument.dominant_baseline,
    instrument.interference,
    validity.truncated_distribution,
    validity.unresolved_envelope_left_out,
    validity.broad_distribution,
    validity.possible_dimers,
    validity.mass_error,
    validity.far_spacing,
    validity.far_recalibration,
    validity.refused_recalibration,
    validity.ambiguous_axis,
    validity.rounded_mz,
    identity.unexpected_repeat,
    identity.contamination,
    identity.unexplained_signal,
    specification.averages_out_of_range,
    specification.end_groups,
    reaction.low_fidelity,
    reaction.undetermined_fidelity,
    composition.composition,
    composition.diblocks,
    mass_bias.mass_bias,
    mass_bias.certificate,
)
CHECKS: dict[Role, tuple[Check, ...]] = {
    "sample": SAMPLE_CHECKS,
    "reference": SAMPLE_CHECKS,
    "blank": (roles.carry_over, instrument.interference),
    "calibrant": (roles.calibration_failed, instrument.saturation, instrument.interference),
}


def judge(analysis: Analysis) -> Qc:
    """The findings, worst first. The verdict is the worst of their levels."""
    found = (finding for check in CHECKS[analysis.method.role] for finding in check(analysis))
    findings = sorted(found, key=lambda finding: -VERDICTS.index(finding.level))
    verdict: Verdict = findings[0].level if findings else "pass"
    return Qc(verdict, tuple(findings))
