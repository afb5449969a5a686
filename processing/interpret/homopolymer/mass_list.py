"""End groups from a plain list of masses."""

from collections.abc import Sequence

import numpy as np

from processing.chemistry.formula import MassType
from processing.chemistry.isotopes import CARBON_13_SHIFT_U
from processing.chemistry.repeat_units import match_repeat_units
from processing.errors import UnreadableError
from processing.interpret.homopolymer.candidates import SeriesEvidence, assign_series
from processing.interpret.homopolymer.chemistry import Chemistry
from processing.interpret.homopolymer.end_mass import MIN_OLIGOMERS, fit_end_mass
from processing.model.method import Method
from processing.model.record import Record
from processing.model.result import Averaging, Candidate, Regression
from processing.numerics.arrays import Floats

MAX_MISS = 0.02  # of a repeat; a mass further from the line belongs to another series


class EndGroupAnalysis(Record, frozen=True, kw_only=True):
    """The end groups of a list of masses, with the fields of a result's `Series`.

    With too few masses, only `reason` is set.
    """

    repeat_formula: str | None = None
    residual_mass: float | None = None
    residual_uncertainty: float | None = None
    cation: str | None = None
    end_groups: str | None = None
    reason: str | None = None
    regression: Regression | None = None
    averaging: Averaging | None = None
    candidates: tuple[Candidate, ...] = ()


def end_groups_of(
    mz: Floats,
    method: Method,
    lengths: Sequence[int] | None,
    sigma_u: float | None,
    mass_type: MassType,
    carbon_13: int,
) -> EndGroupAnalysis:
    """The end groups and cation of one series, from the m/z of its singly charged oligomers.

    `lengths` are their numbers of units, if known, and `sigma_u` the standard uncertainty of one
    m/z. `carbon_13` is the number of 13C atoms in the isotope peak that was listed.
    """
    if (
        mz.ndim != 1
        or not np.isfinite(mz).all()
        or (lengths is not None and len(lengths) != len(mz))
    ):
        raise UnreadableError(
            "the masses must be a list of finite numbers, with one length each if any"
        )
    if len(distinct := np.unique(mz)) < MIN_OLIGOMERS:
        return EndGroupAnalysis(
            reason=f"There are {len(distinct)} masses, and an end group needs {MIN_OLIGOMERS}."
        )
    unit = method.expected_unit
    spacing = unit.mass(mass_type) if unit else float(np.quantile(np.diff(distinct), 0.25))
    counted = (
        np.rint((mz - distinct[0]) / spacing) + distinct[0] // spacing
        if lengths is None
        else np.array(lengths, dtype=float)
    )
    line = np.polyfit(counted, mz, 1) if np.ptp(counted) else np.zeros(2)
    if (
        np.abs(np.polyval(line, counted) - mz).max() > MAX_MISS * spacing
        or abs(line[0] / spacing - 1) > MAX_MISS
    ):
        return EndGroupAnalysis(
            reason=f"The masses are not one series with a repeat of {spacing:.2f} u."
        )
    unit = unit or next(
        iter(match_repeat_units(float(line[0]), 0.0, mass_type, method.library)), None
    )

    uncertainty = 1e-6 * method.processing.calibration_uncertainty_ppm
    rounding_u = 1.0 if sigma_u is None and not (mz % 1).any() else 0.0
    exact_u = unit.mass(mass_type) if unit else None
    as_listed = fit_end_mass(counted, mz, exact_u, uncertainty, sigma_u, rounding_u)
    end = as_listed.less(carbon_13 * CARBON_13_SHIFT_U)
    (found,) = assign_series(
        [SeriesEvidence(end)], Chemistry(method, unit.formula if unit else None, mass_type)
    )
    return EndGroupAnalysis(
        repeat_formula=unit.formula.hill if unit else None,
        residual_mass=round(end.mass_u % end.repeat_u, 5),
        residual_uncertainty=round(end.uncertainty_u, 5),
        cation=found.cation.name if found.cation else None,
        end_groups=found.ends.hill if found.ends else None,
        reason=None if found.ends else end.undecided,
        regression=as_listed.regression,
        averaging=as_listed.averaging,
        candidates=found.candidates,
    )
