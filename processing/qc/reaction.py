"""Did the reaction give its product?"""

from collections.abc import Iterator
from typing import assert_never

from processing.interpret.analysis import Analysis
from processing.interpret.reaction import reasons
from processing.model.reaction import ReactionOutcome
from processing.model.result import Finding
from processing.qc.validity import only_with

SURE_SIGMAS = 2.0  # a fidelity that misses its limit by less is a warning
SAME_MASS_U = 1e-3
RESOLVING_FACTOR = 1.5  # times mass over gap: the resolution at which two peaks stand apart
HIGHEST_RESOLUTION = 60_000  # of a time-of-flight analyser


def low_fidelity(analysis: Analysis) -> Iterator[Finding]:
    """Fail a spot in which the product holds less than `min_fidelity` of the polymer's ions."""
    if analysis.reaction is None:
        return
    outcome, limit = analysis.reaction.outcome, analysis.method.limits.min_fidelity
    most = outcome.fidelity_range[1] if outcome.fidelity_range else outcome.fidelity
    if most is not None and most < limit:
        is_sure = most + SURE_SIGMAS * (outcome.fidelity_uncertainty or 0.0) < limit
        yield Finding(
            check="low_fidelity",
            level="fail" if is_sure else "warn",
            value=most,
            limit=limit,
            message=f"{_amount(outcome, most)}, and the limit is {limit:.0%}. {_remedy(outcome)}",
        )


def undetermined_fidelity(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the method names a product, and the spectrum cannot say how much of it there is."""
    if analysis.reaction and analysis.reaction.reason:
        yield Finding(
            check="undetermined_fidelity", level="warn", message=explain(analysis.reaction.reason)
        )


def explain(reason: reasons.Reason) -> str:
    """Why the fidelity is not determined, and what would settle it."""
    match reason:
        case reasons.NoSeries(is_copolymer=True):
            return (
                "This is a copolymer, and the reaction is checked on homopolymers only. Name its "
                "units and end groups to see how well those fit."
            )
        case reasons.NoSeries():
            return (
                "No series of resolved oligomers was found, and only their masses show the ends. "
                "Try reflector mode, another matrix or shorter chains."
            )
        case reasons.UnknownUnit(is_unexpected=True):
            return "The repeat unit is not the one that the method names."
        case reasons.UnknownUnit():
            return "The repeat unit has no known formula. Name it, as with --repeat."
        case reasons.UnsupportedShift(ion, shift):
            return f"The peaks are {_ion(ion)} {only_with(shift)}"
        case reasons.RoughAxis(tolerance):
            return (
                f"The masses are known only to {float(f'{tolerance:.2g}'):g} u, so other ends fit "
                "as well. Calibrate on a spot next to this one."
            )
        case reasons.UnconfirmedCation(ion):
            return (
                f"The peaks fit {_ion(ion)}, but nothing else points to that cation, and with "
                f"another they have other ends. If it is {ion.cation}, name it as the cation."
            )
        case reasons.OtherIsotopes(ion):
            return (
                f"There are peaks at the mass of {_ion(ion)}, but the named species' isotopes do "
                "not fit them. They may hold Cl, Br or another metal, or overlap other chains."
            )
        case reasons.PotassiumForSodium(ion):
            return (
                f"The peaks that fit {_ion(ion)} lie 16 u above stronger ones, and may be those "
                "chains with K for Na. Measure a spot with a lithium or caesium salt."
            )
        case reasons.NotToldApart():
            return _not_told_apart(reason)
        case reasons.OverlappedByOthers():
            return (
                "The product's peaks overlap those of another series. Name that as a by-product, "
                "or measure at a higher resolution."
            )
    assert_never(reason)


def _not_told_apart(pair: reasons.NotToldApart) -> str:
    one, other = pair.one, pair.other
    both = f"{_ion(one)} and {_ion(other)}"
    both = both[0].upper() + both[1:]
    if pair.gap_u < SAME_MASS_U and one.cation == other.cation:
        return (
            f"{both} have the same mass, give or take repeat units, so no mass spectrum tells "
            "them apart. Use NMR, or derivatise one of them."
        )
    ways = []
    if one.cation != other.cation:
        ways.append("on a spot with an excess of one salt, such as lithium's, and name its cation")
    if pair.gap_u >= SAME_MASS_U:
        # Clusters that overlap are parted only by their isotopes.
        needed = float(f"{RESOLVING_FACTOR * pair.mass_u / min(pair.gap_u, 1.0):.2g}")
        where = "" if needed < HIGHEST_RESOLUTION else ", as on an FT-ICR or Orbitrap,"
        ways.append(f"at a resolution of {needed:,.0f}{where} with a fresh calibration")
    return (
        f"{both} lie only {pair.gap_u:.2g} u apart, and cannot be told apart in this spectrum. "
        f"To settle it, measure {'; or '.join(ways)}."
    )


def _ion(ion: reasons.NamedIon) -> str:
    role = ion.role.replace("starting_", "starting ").replace("_", "-")
    cation = "no cation" if ion.cation == "none" else ion.cation
    return f"the {role} {ion.name} with {cation}"


def _amount(outcome: ReactionOutcome, most: float) -> str:
    if outcome.detection_limit is not None:
        return f"The product is not detected (below {outcome.detection_limit:.1%} of the ions)"
    return f"{'Only' if outcome.fidelity else 'At most'} {most:.1%} of the ions are the product"


def _remedy(outcome: ReactionOutcome) -> str:
    left = sum(each.share or 0.0 for each in outcome.species if each.role == "starting_material")
    other = sum(each.share or 0.0 for each in outcome.species if each.role == "by_product")
    if left > max(other, outcome.unassigned or 0.0):
        return "Most of the rest is starting material, so the reaction is not complete."
    if other > (outcome.unassigned or 0.0):
        return "Most of the rest is by-product."
    return "See what the other series may be, and check the structure that was understood."
