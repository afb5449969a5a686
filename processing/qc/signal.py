"""Is there a polymer, and is its signal good enough?"""

from collections.abc import Iterator

from processing.interpret.analysis import Analysis
from processing.model.result import Finding, Level


def no_polymer(analysis: Analysis) -> Iterator[Finding]:
    """Fail a spot with neither an oligomer series nor an unresolved envelope."""
    if analysis.ions is None and analysis.copolymer is None:
        seen = "There is no series of evenly spaced peaks and no unresolved polymer envelope."
        if not analysis.trace.counts.any():
            seen = "Every intensity is zero."
        yield Finding(
            check="no_polymer",
            level="fail",
            message=f"{seen} Try another position on the spot, more laser power, or another "
            "matrix or salt, and check the mass range.",
        )


def low_snr(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the polymer's S/N is below `min_snr`; fail if it gives no distribution."""
    limit = analysis.method.limits.min_snr
    if analysis.snr is None:
        return
    if analysis.distribution is None:
        level: Level = "fail"
        outcome = "too weak to give a distribution"
    elif analysis.snr < limit:
        level = "warn"
        outcome = "so the ends of the distribution are lost and its averages are rough"
    else:
        return
    yield Finding(
        check="low_snr",
        level=level,
        value=round(analysis.snr, 1),
        limit=limit,
        message=f"The polymer's S/N is {analysis.snr:.1f}, {outcome}. "
        "Add shots or raise the laser power a little.",
    )


def unresolved(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the polymer is one envelope without oligomer peaks."""
    if analysis.ions is not None and analysis.repeat is None and analysis.copolymer is None:
        yield Finding(
            check="unresolved",
            level="warn",
            message="The signal is one envelope with no oligomer peaks, so the repeat unit is not "
            "determined, and the averages assume singly charged polymer. This is usual above about "
            "25,000 u; below that, lower the laser power and tune the extraction delay.",
        )
