"""The oligomers of a result, each beside the formula and the m/z that its series calls for."""

from dataclasses import dataclass

from processing.chemistry.cations import find_cation
from processing.chemistry.formula import parse_formula
from processing.chemistry.ions import Ion, chain_formula
from processing.model.result import Oligomer, Result, Series
from processing.output.labels import repeat_of
from processing.output.structure import ends_formula


@dataclass(frozen=True, kw_only=True)
class OligomerRow:
    """One chain length of `result.series[series]`. What is not known is None.

    `formula` is the neutral chain's, and `ion.isotope_pattern()` the calculated pattern. `mz` and
    `calculated_mz` are of the series' `mass_type`. `error_ppm` is `mz` over `calculated_mz`, less
    1, and is None unless a peak was `measured`. `share` is of the ions of all listed series.
    """

    series: int
    n: int | None
    charge: int
    formula: str | None
    mz: float
    calculated_mz: float | None
    error_ppm: float | None
    measured: bool
    share_of_series: float
    share: float
    ion: Ion | None


def oligomer_table(result: Result) -> list[OligomerRow]:
    """A row for each oligomer of each series, in the result's order."""
    return [
        _row(number, series, each, _ion_of(result, series, each))
        for number, series in enumerate(result.series)
        for each in series.oligomers
    ]


def _row(number: int, series: Series, oligomer: Oligomer, ion: Ion | None) -> OligomerRow:
    calculated = ion.mz(series.mass_type) if ion else None
    return OligomerRow(
        series=number,
        n=oligomer.n,
        charge=oligomer.charge,
        formula=ion.chain.hill if ion else None,
        mz=oligomer.mz,
        calculated_mz=round(calculated, 4) if calculated else None,
        error_ppm=round(1e6 * (oligomer.mz / calculated - 1), 1)
        if calculated and oligomer.measured
        else None,
        measured=oligomer.measured,
        share_of_series=oligomer.share,
        share=round(oligomer.share * series.share, 6),
        ion=ion,
    )


def _ion_of(result: Result, series: Series, oligomer: Oligomer) -> Ion | None:
    """None unless the unit, the ends, the cation and the length are all known."""
    repeat = repeat_of(result, series)
    ends, n = series.end_groups, oligomer.n
    if not (repeat and repeat.formula and series.cation) or ends is None or n is None or n < 0:
        return None
    chain = chain_formula(parse_formula(repeat.formula), n, ends_formula(ends))
    negative = result.source.polarity == "negative"
    return Ion(chain, find_cation(series.cation), oligomer.charge, negative)
