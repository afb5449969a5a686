"""Is there a polymer, and is its signal good enough?"""

from collections.abc import Iterator

from processing.interpret.analysis import Analysis
from processing.model.result import Finding
from processing.preprocess.mass_grid import mean_signal
from processing.repeat.search import BINS_PER_LAG
from processing.repeat.windowed_snr import SnrProfile, windowed_snr

# How a list looks says more about the peak picking than about the laser.
FOR_A_LIST = "Export the profile spectrum, or check the threshold and range of the peak picking."


def no_polymer(analysis: Analysis) -> Iterator[Finding]:
    """Fail a spot with neither an oligomer series nor an unresolved envelope."""
    if analysis.ions is None and analysis.copolymer is None:
        seen = "There is no series of evenly spaced peaks and no unresolved polymer envelope."
        remedy = (
            "Try another position on the spot, more laser power, or another matrix or salt, "
            "and check the mass range."
        )
        if analysis.trace.is_peak_list:
            seen, remedy = "The listed peaks form no evenly spaced series.", FOR_A_LIST
        if analysis.unexplained_lag_u:
            seen, remedy = "No repeat unit could be established.", "Name the units in the method."
        if not analysis.trace.counts.any():
            seen = "Every intensity is zero."
        yield Finding(check="no_polymer", level="fail", message=f"{seen} {remedy}")


def low_snr(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the polymer's S/N is below `min_snr`; fail if it gives no distribution.

    A peak list has no noise, and its S/N is that against the other listed peaks.
    """
    limit, is_list = analysis.method.limits.min_snr, analysis.trace.is_peak_list
    snr = analysis.snr
    if snr is None:
        faint = _faint_series(analysis)
        if faint is None or faint.peak_snr >= limit:
            return
        snr = faint.peak_snr
        seen = (
            f"Peaks seem to recur every {faint.fold.period_u:.0f} u, but at an S/N of {snr:.1f} "
            "they are too weak to establish a polymer."
        )
    elif analysis.distribution is None:
        seen = f"The polymer's S/N is {snr:.1f}, too weak to give a distribution."
    elif snr < limit:
        against = " against the other listed peaks" if is_list else ""
        seen = (
            f"The polymer's S/N{against} is {snr:.1f}, so the ends of the distribution are lost "
            "and its averages are rough."
        )
    else:
        return
    remedy = FOR_A_LIST if is_list else "Add shots or raise the laser power a little."
    yield Finding(
        check="low_snr",
        level="fail" if analysis.distribution is None else "warn",
        value=round(snr, 1),
        limit=limit,
        message=f"{seen} {remedy}",
    )


def _faint_series(analysis: Analysis) -> SnrProfile | None:
    """The windowed S/N of a spacing that the autocorrelation saw, where no polymer came of it."""
    found = analysis.search.accepted or analysis.search.faint
    if found is None or analysis.ions or analysis.copolymer or analysis.trace.is_peak_list:
        return None
    if analysis.profile:
        return analysis.profile
    signal = mean_signal(analysis.trace, found.period_u / BINS_PER_LAG)
    return windowed_snr(signal, found.period_u, found.evidence.apex_mz)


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
