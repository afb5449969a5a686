"""The table of checks. A new check is one function and one line here."""

from processing.analysis import Analysis
from processing.qc import identity, signal, validity
from processing.result import VERDICTS, Qc, Verdict

CHECKS = (
    signal.no_polymer,
    signal.low_snr,
    signal.unresolved,
    validity.truncated_distribution,
    validity.ambiguous_axis,
    identity.unexpected_repeat,
    identity.contamination,
)


def judge(analysis: Analysis) -> Qc:
    """The findings, worst first. The verdict is the worst of their levels."""
    found = (finding for check in CHECKS for finding in check(analysis))
    findings = sorted(found, key=lambda finding: -VERDICTS.index(finding.level))
    verdict: Verdict = findings[0].level if findings else "pass"
    return Qc(verdict, tuple(findings))
