"""Put the averages of several results on one basis: neutral chains, or singly charged ions.

A known cation can be added to a chain, whereas an unknown one cannot be taken off an ion. So
results are compared as chains if all know their cation, and as ions otherwise.
"""

from collections.abc import Iterable, Sequence
from typing import Literal

from msgspec.structs import replace

from processing.chemistry.cations import Cation, find_cation
from processing.model.result import Distribution, Result, Series

Basis = Literal["neutral", "ion"]
KNOWN_CATIONS = 0.9  # share of the ions whose cation must be known for averages of neutral chains


def common_basis(distributions: Iterable[Distribution | None]) -> Basis:
    """The basis on which these averages can be compared."""
    return "ion" if any(each and each.basis == "ion" for each in distributions) else "neutral"


def on_basis(result: Result, basis: Basis) -> Distribution | None:
    """The averages of a result on this basis; None if it has none, or its cation is not known."""
    found = result.distribution
    if found is None or found.basis == basis:
        return found
    return None if basis == "neutral" else as_ions(found, result.series)


def as_ions(found: Distribution, series: Sequence[Series]) -> Distribution | None:
    """The averages of chains with one cation each, as the `series` behind them carry it.

    Mn, Mw and Mz follow from the means of (M + a)^k for k = 1 to 3, where a is the cation's mass.
    None if it is not recorded what was taken off.
    """
    if found.basis == "ion":
        return found
    adduct_u = adduct_mass(found, series)
    if adduct_u is None:
        return None
    sums, peak_u = _power_means(found, adduct_u), adduct_u
    known = [
        (each.share, each.distribution, find_cation(each.cation).average_mass)
        for each in series
        if each.cation and each.distribution
    ]
    if len({own_u for *_, own_u in known}) > 1:
        # A heavier cation on the longer chains, as in a blend, widens the ions' distribution.
        mean_u = sum(share * own_u for share, _, own_u in known) / sum(each[0] for each in known)
        for share, own, own_u in known:
            changes = zip(sums, _power_means(own, own_u), _power_means(own, mean_u), strict=True)
            sums = [total + share * (actual - even) for total, actual, even in changes]
        peak_u = min(known, key=lambda each: abs(each[1].m_p - found.m_p))[2]
    return _from_power_means(found, sums, found.m_p + peak_u, None)


def as_chains(found: Distribution, adduct_u: float) -> Distribution:
    """The averages of ions without a cation that is taken to weigh `adduct_u`."""
    return _from_power_means(found, _power_means(found, -adduct_u), found.m_p - adduct_u, adduct_u)


def adduct_mass(found: Distribution, series: Sequence[Series]) -> float | None:
    """The mean mass in u that cations add to these neutral chains; None if it is not known."""
    if found.basis == "ion" or found.adduct_mass is not None:
        return found.adduct_mass
    return _mean_adduct(series, None)


def needs_method(result: Result) -> bool:
    """Whether only the method can tell which cation was taken off, as in the first release."""
    found = result.distribution
    if found is None or found.basis == "ion" or found.adduct_mass is not None:
        return False
    return not (result.series and all(each.cation for each in result.series))


def with_adduct_mass(result: Result, cations: Sequence[Cation]) -> Result:
    """The result with `distribution.adduct_mass` worked out from its method's `cations`."""
    if result.distribution is None or len(cations) != 1:
        return result
    adduct_u = _mean_adduct(result.series, cations[0]) or cations[0].average_mass
    return replace(
        result, distribution=replace(result.distribution, adduct_mass=round(adduct_u, 3))
    )


def _mean_adduct(series: Sequence[Series], undecided: Cation | None) -> float | None:
    cations = ((each, find_cation(each.cation) if each.cation else undecided) for each in series)
    known = [(each.share, cation.average_mass) for each, cation in cations if cation]
    total = sum(share for share, _ in known)
    if total < KNOWN_CATIONS:
        return None
    return round(sum(share * mass for share, mass in known) / total, 3)


def _power_means(found: Distribution, shift_u: float) -> list[float]:
    """The number means of (M + shift)^k for k = 1, 2 and 3."""
    first = found.m_n
    second = first * found.m_w
    third = second * found.m_z
    return [
        first + shift_u,
        second + 2 * shift_u * first + shift_u**2,
        third + 3 * shift_u * second + 3 * shift_u**2 * first + shift_u**3,
    ]


def _from_power_means(
    found: Distribution, means: Sequence[float], m_p: float, adduct_u: float | None
) -> Distribution:
    first, second, third = means
    return replace(
        found,
        m_n=round(first, 2),
        m_w=round(second / first, 2),
        m_z=round(third / second, 2),
        m_p=round(m_p, 2),
        dispersity=round(second / first**2, 5),
        basis="ion" if adduct_u is None else "neutral",
        adduct_mass=adduct_u,
    )
