"""Hold a result against the truth of its spectrum."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from testkit.independent.isotopes import atoms, mass

UNIT_TOLERANCE = 0.001  # relative; the error of the axis comes on top
M_N_TOLERANCE = 0.02


@dataclass(frozen=True)
class Score:
    """`faults` holds any of "no polymer", "false polymer", "units", "name", "series" and "Mn".

    `m_n_error` is relative to the true Mn. `covered` says whether Mn on the spectrum's own axis
    lies within two stated uncertainties; it and the relative `uncertainty` are None if none is
    stated. `wrong_identity` marks a cation or end groups asserted wrongly.
    """

    faults: tuple[str, ...]
    m_n_error: float | None = None
    uncertainty: float | None = None
    covered: bool | None = None
    wrong_identity: bool = False


def reported_units(result):
    """Both units of a copolymer, or the repeat of each component."""
    if result.copolymer:
        return [result.copolymer.a, result.copolymer.b]
    repeats = [component.repeat for component in getattr(result, "components", None) or ()]
    return [repeat for repeat in repeats or [result.repeat] if repeat]


def score(result, truth):
    units, distribution = reported_units(result), result.distribution
    if not truth.series:
        return Score(("false polymer",) if units or distribution else ())
    if not units and not distribution:
        return Score(("no polymer",))
    faults = _unit_faults(units, bool(result.copolymer), truth)
    if not truth.is_copolymer and len(result.series) != len(truth.series):
        faults += ("series",)
    wrong_identity = not all(_is_possible(series, truth) for series in result.series)
    if not distribution:
        return Score((*faults, "Mn"), wrong_identity=wrong_identity)

    cation = truth.cation_mass if distribution.basis == "ion" else 0.0
    error = distribution.m_n / (truth.m_n + cation) - 1
    if not abs(error) <= M_N_TOLERANCE:
        faults += ("Mn",)
    stated = getattr(distribution, "m_n_uncertainty", None)
    if stated is None:
        return Score(faults, error, wrong_identity=wrong_identity)
    covered = abs(distribution.m_n - truth.m_n_as_read - cation) <= 2 * stated
    return Score(faults, error, stated / distribution.m_n, covered, wrong_identity)


def _unit_faults(units, as_copolymer, truth):
    if as_copolymer != truth.is_copolymer or len(units) != len(truth.units):
        return ("units",)
    pairings = [list(zip(units, order, strict=True)) for order in permutations(truth.units)]
    tolerance = UNIT_TOLERANCE + truth.axis_error
    pairings = [p for p in pairings if all(_mass_error(*pair) <= tolerance for pair in p)]
    if not pairings:
        return ("units",)
    return () if any(all(_is_named_fairly(*pair) for pair in p) for p in pairings) else ("name",)


def _mass_error(unit, formula):
    """Relative. A copolymer's units state no type of mass, so either one will do."""
    types = [unit.mass_type] if hasattr(unit, "mass_type") else ["monoisotopic", "average"]
    return min(abs(unit.mass / mass(formula, mass_type) - 1) for mass_type in types)


def _is_named_fairly(unit, formula):
    named = [unit.formula, *(other.formula for other in getattr(unit, "alternatives", ()))]
    return unit.formula is None or any(_differ_by_units(name, formula, ()) for name in named)


def _is_possible(series, truth):
    """Whether some true series has the cation and the ends asserted, if any are."""
    return any(
        series.cation in (None, true.cation)
        and (
            series.end_groups is None or _differ_by_units(series.end_groups, true.ends, true.units)
        )
        for true in truth.series
    )


def _differ_by_units(first, second, units):
    """Whether two formulas are the same but for a whole number of one of the units."""
    try:
        difference = atoms(first) - atoms(second)
    except ValueError:  # an element that no sample has
        return False
    return not difference.any() or any(
        np.array_equal(difference, round((mass(first) - mass(second)) / mass(unit)) * atoms(unit))
        for unit in units
    )
