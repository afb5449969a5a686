"""From a measured spacing to a component: its repeat, and the isotopes that its unit may have."""

import numpy as np

from processing.chemistry.formula import Formula, parse_formula
from processing.chemistry.isotopes import ISOTOPE_STEP_U
from processing.chemistry.repeat_units import match_repeat_units
from processing.fit.hypothesis import Component, Response
from processing.fit.observation import BLUR_U
from processing.fit.patterns import TYPICAL_UNIT, chain_patterns
from processing.model.method import Method
from processing.numerics.arrays import FWHM_PER_SIGMA, Floats
from processing.repeat.search import EXPECTED_TOLERANCE
from processing.repeat.spacing import MAX_ISOTOPE_WIDTH_U, Spacing

HALOGENS = ("Cl", "Cl2", "Br", "Br2")
# Standard deviations of what a unit predicts: the monoisotopic repeat from the average one, in u,
# and the logarithm of a cluster's variance.
TOOTH_SPREAD_U, VARIANCE_SPREAD = 0.12, 0.4
CALIBRATION_SPREAD = 3e-4  # relative
LISTED_SCATTER = 6e-5  # relative; the least blur of a list, as a full width
UNKNOWN_COST, HALOGEN_COST = 4.0, 9.0  # chi-squared, against a unit from the library


def as_listed(spacing: Spacing, mz: Floats, intensity: Floats) -> Spacing:
    """With no isotopes if the tall peaks of a list stand alone, whatever its scatter suggested."""
    tall = np.argsort(-intensity * (np.abs(mz / spacing.apex_mz - 1) < 0.2))[:10]
    gaps = np.diff(mz, prepend=-np.inf, append=np.inf)
    if not spacing.has_isotopes or np.median(np.minimum(gaps[tall], gaps[tall + 1])) < 1.1:
        return spacing
    return Spacing(spacing.apex_mz, spacing.average_u, spacing.cluster_width_u)


def components_for(spacing: Spacing, method: Method, is_list: bool) -> list[Component]:
    """Those that a spacing may stand for and that differ in their isotopes, likeliest first.

    A list may hold only one peak for each oligomer.
    """
    bare = Component(spacing.charge * (spacing.tooth_u or spacing.average_u), None, resolved=False)
    if is_list and not spacing.has_isotopes:
        return [bare]
    best, *others = _with_isotopes(spacing, method)
    unlike = [each for each in others if each.unit and not best.could_have(each.unit)]
    return [best, *unlike[:1], *[bare] * (is_list and spacing.charge == 1)]


def _with_isotopes(spacing: Spacing, method: Method) -> list[Component]:
    """With the library's unit if the spacing fits one, and with what the clusters' width says."""
    charge, average = spacing.charge, spacing.charge * spacing.average_u
    known = [
        each.formula
        for each in match_repeat_units(average, 5e-4 * average, "average", method.library)
    ]
    if spacing.tooth_u:
        tooth = charge * spacing.tooth_u
        teeth = match_repeat_units(tooth, 0.0, "monoisotopic", method.library)
        known = [each.formula for each in teeth[:2]] + known
    expected = method.expected_unit
    if expected and abs(average / expected.mass("average") - 1) < EXPECTED_TOLERANCE:
        known.insert(0, expected.formula)
    typical = parse_formula(TYPICAL_UNIT)
    if spacing.tooth_u is None or spacing.peak_width_u is None:
        unit = known[0] if known else typical
        repeat_u = average * unit.monoisotopic_mass / unit.average_mass
        return [Component(repeat_u, unit, resolved=False)]

    tooth, mass = charge * spacing.tooth_u, charge * spacing.apex_mz
    variance = (spacing.cluster_width_u**2 - spacing.peak_width_u**2) * (
        charge / FWHM_PER_SIGMA
    ) ** 2

    def weigh(unit: Formula, cost: float) -> tuple[float, Component]:
        steps = (average * unit.monoisotopic_mass / unit.average_mass - tooth) / ISOTOPE_STEP_U
        # Ends and a cation can add up to about 2 u^2.
        own = _variance(unit, mass)
        miss = np.log((max(variance, 0) + 0.5) / (np.clip(variance, own, own + 2) + 0.5))
        cost += ((steps - round(steps)) / TOOTH_SPREAD_U) ** 2 + (miss / VARIANCE_SPREAD) ** 2
        repeat_u = tooth + round(steps) * ISOTOPE_STEP_U
        if unit in known and not (expected and unit == expected.formula):
            error = (repeat_u / unit.monoisotopic_mass - 1) / CALIBRATION_SPREAD
            cost += min(error**2, UNKNOWN_COST / 2)
        return cost, Component(repeat_u, unit, resolved=True)

    named = [weigh(unit, 0.5 * rank) for rank, unit in enumerate(list(dict.fromkeys(known))[:3])]
    options = [*named, weigh(typical, UNKNOWN_COST)]
    for halogen in HALOGENS:
        if (carbons := round((average - parse_formula(halogen).average_mass) / 14)) > 0:
            options.append(weigh(parse_formula(f"C{carbons}H{2 * carbons}{halogen}"), HALOGEN_COST))
    # Fluorine has no second isotope at all.
    for rich in ("CF2", "F"):
        options.append(weigh(parse_formula(rich), HALOGEN_COST))
    fitting = [each for _, each in named if each.unit and _is_unit(each, each.unit)]
    return [*fitting[:1], min(options, key=lambda each: each[0])[1], *fitting[1:]]


def _is_unit(component: Component, unit: Formula) -> bool:
    return abs(component.repeat_u / unit.monoisotopic_mass - 1) < 3 * CALIBRATION_SPREAD


def response_for(spacing: Spacing, component: Component, drawn_u: float) -> Response:
    """A first guess, with Gaussian peaks. Merged isotopes are blurred until no ripple is left.

    `drawn_u` is the width with which a list's peaks were drawn, and 0 for a profile.
    """
    if spacing.peak_width_u is not None:
        # Listed masses scatter about the line of their series, which a blur makes small.
        scatter = np.sqrt(max(spacing.peak_width_u**2 - drawn_u**2, 0))
        blur_u = max(2.5 * float(scatter), LISTED_SCATTER * spacing.apex_mz) * bool(drawn_u)
        if spacing.has_isotopes:
            blur_u = min(blur_u, 0.4 / spacing.charge)
        return Response(spacing.apex_mz, float(np.log(spacing.peak_width_u)), blur_u)
    isotopes = _variance(component.unit, spacing.apex_mz) if component.unit else 0.0
    squared = max(spacing.cluster_width_u**2 - FWHM_PER_SIGMA**2 * isotopes, MAX_ISOTOPE_WIDTH_U**2)
    return Response(
        spacing.apex_mz,
        float(np.log(squared) / 2),
        max(BLUR_U, np.sqrt(isotopes), 1.5 * spacing.cluster_width_u * bool(drawn_u)),
    )


def _variance(unit: Formula, mass_u: float) -> float:
    return float(chain_patterns(unit, "", np.array([mass_u])).variances[0])
