"""How far the masses of one result lie from those of another."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot

from processing.chemistry.cations import find_cation
from processing.chemistry.formula import formula_of
from processing.model.basis import Basis, common_basis, on_basis
from processing.model.result import Result, Series
from processing.numerics.arrays import wrapped
from processing.output.labels import with_uncertainty
from processing.output.notation import MINUS
from processing.output.structure import ends_formula

SAME_UNIT = 1e-3  # relative; two unnamed repeats this close are taken for one
ROUGHEST = 0.1  # of the repeat; with a larger uncertainty any shift would fit


@dataclass(frozen=True)
class Shift:
    """A result less the first, in words: of Mn, and of the main series with its change of ends."""

    result: Result
    m_n: str
    series: str
    change: str = ""


def shifts(results: Sequence[Result]) -> tuple[Basis, list[Shift]]:
    """The basis on which all are compared, and each later result against the first."""
    basis = common_basis(each.distribution for each in results)
    return basis, [
        Shift(each, _of_m_n(results[0], each, basis), *_of_series(results[0], each, basis))
        for each in results[1:]
    ]


def _of_m_n(first: Result, other: Result, basis: Basis) -> str:
    before, after = on_basis(first, basis), on_basis(other, basis)
    if before is None or after is None:
        return "not determined"
    return _signed(after.m_n - before.m_n, _both(before.m_n_uncertainty, after.m_n_uncertainty), 0)


def _of_series(first: Result, other: Result, basis: Basis) -> tuple[str, str]:
    """Peaks show a shift only give or take whole units. Known ends say how many those are."""
    if not (first.repeat and other.repeat and first.series and other.series):
        return "not determined: it takes a series in both", ""
    one, two, unit_u = first.series[0], other.series[0], first.repeat.mass
    if one.mass_type != two.mass_type:
        return "not determined: only one has resolved isotopes", ""
    is_named_alike = first.repeat.formula and first.repeat.formula == other.repeat.formula
    if not is_named_alike and abs(other.repeat.mass / unit_u - 1) > SAME_UNIT:
        return "none: the repeat units differ", ""
    uncertainty = _both(one.residual_uncertainty, two.residual_uncertainty)
    if uncertainty is None or uncertainty > ROUGHEST * unit_u:
        return "not determined: the masses are too rough", ""
    shift, of_chains = two.residual_mass - one.residual_mass, basis == "neutral"
    if of_chains and one.cation and two.cation:
        shift -= _adduct(two) - _adduct(one)
    else:
        of_chains = False
    remark = "" if of_chains or basis == "ion" else ", cation included"
    if one.end_groups is None or two.end_groups is None or not (one.cation and two.cation):
        text = _signed(float(wrapped(shift, unit_u)), uncertainty, 3)
        return f"{text}{remark}, give or take units of {unit_u:.3f} u", ""
    before, after = ends_formula(one.end_groups), ends_formula(two.end_groups)
    expected = after.mass(two.mass_type) - before.mass(one.mass_type)
    expected += 0.0 if of_chains else _adduct(two) - _adduct(one)
    text = _signed(expected + float(wrapped(shift - expected, unit_u)), uncertainty, 3)
    symbols = {symbol for symbol, _ in (*before.atoms, *after.atoms)}
    counts = {symbol: after.count(symbol) - before.count(symbol) for symbol in symbols}
    parts = [
        mark + formula_of(own).hill
        for mark, sign in (("+", 1), (MINUS, -1))
        if (own := {symbol: sign * count for symbol, count in counts.items() if sign * count > 0})
    ]
    if not of_chains and one.cation != two.cation:
        parts.append(f"with {two.cation} for {one.cation}")
    return text + remark, " ".join(parts) or "the same ends"


def _adduct(series: Series) -> float:
    return find_cation(series.cation).mass(series.mass_type) if series.cation else 0.0


def _both(one: float | None, other: float | None) -> float | None:
    return None if one is None or other is None else hypot(one, other)


def _signed(value: float, uncertainty: float | None, decimals: int) -> str:
    return f"{MINUS if value < 0 else '+'}{with_uncertainty(abs(value), uncertainty, decimals)} u"
