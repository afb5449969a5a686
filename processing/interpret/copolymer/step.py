"""The pipeline's step that recognises a copolymer and replaces the homopolymer's view of it."""

from dataclasses import replace

from processing.fit.copolymer.units import correlogram, explained_lags, propose_units
from processing.interpret.analysis import Analysis
from processing.interpret.copolymer.characterize import characterize
from processing.model.result import Copolymer, CopolymerUnit
from processing.preprocess.peaks import find_peaks

FEW_SERIES, MAX_SHARE_BEYOND = 3, 0.15  # a homopolymer has few ions beyond its main series


def with_copolymer(analysis: Analysis) -> Analysis:
    method, grid = analysis.method, analysis.grid
    span = analysis.signal_range or analysis.search.crowded_span or (grid.start_mz, grid.end_mz)
    repeat_u = analysis.repeat.mass if analysis.repeat else None
    if method.expected_unit and method.comonomer_unit:
        acf = correlogram(grid, span)
        first, second = (
            CopolymerUnit(
                round(each.mass("monoisotopic" if acf.resolved else "average"), 3),
                each.formula.hill,
                each.name,
            )
            for each in (method.expected_unit, method.comonomer_unit)
        )
    elif _may_hide_a_copolymer(analysis) and (
        units := propose_units(acf := correlogram(grid, span), method.library, repeat_u)
    ):
        named = method.expected_unit.formula.hill if method.expected_unit else ""
        first, second = units[::-1] if units[1].formula == named else units
    else:
        return analysis

    section = Copolymer(a=first, b=second, lags=explained_lags(acf, first.mass, second.mass))
    peaks = analysis.listed_peaks or find_peaks(grid)
    found = characterize(
        section, grid, peaks, method, analysis.spectrum.metadata.polarity == "negative"
    )
    if (
        found.ions is None
        and analysis.ions is None
        and not (analysis.search.crowded_span or analysis.trace.is_peak_list)
    ):
        return analysis  # an empty spot, whatever the method expects
    if found.ions is None and _is_as_expected(analysis):
        return analysis  # with merged peaks a blend can correlate as a copolymer does
    return replace(
        analysis,
        copolymer=found,
        ions=found.ions or analysis.ions,
        distribution=found.distribution or analysis.distribution,
        snr=None if found.ions else analysis.snr,
        fit=None,
        comparison=None,
        components=(),
        series=(),
        homopolymer=None,
        condensation=None,
    )


def _is_as_expected(analysis: Analysis) -> bool:
    """The method names a homopolymer, and the search found it."""
    method, repeat = analysis.method, analysis.repeat
    if method.comonomer_unit or not (method.expected_unit and repeat):
        return False
    return repeat.formula == method.expected_unit.formula.hill


def _may_hide_a_copolymer(analysis: Analysis) -> bool:
    """A known repeat with a few main series is a plain homopolymer, and costs no further time."""
    if analysis.repeat is None:
        return analysis.search.crowded_span is not None
    shares = [each.share for each in analysis.series]
    is_one_series = bool(shares) and sum(shares[1:]) < MAX_SHARE_BEYOND
    is_one_spacing = len(analysis.components) == 1
    is_plain = is_one_series or (is_one_spacing and sum(shares[FEW_SERIES:]) < MAX_SHARE_BEYOND)
    return not ((analysis.repeat.formula and is_plain) or analysis.condensation)
