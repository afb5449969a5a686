"""The pipeline's step from a fitted homopolymer to the outcome of the method's reaction."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from processing.fit.amounts import Fit
from processing.interpret.homopolymer.identify import Homopolymer
from processing.interpret.reaction import reasons
from processing.interpret.reaction.hidden import with_hidden_side_products
from processing.interpret.reaction.ions import IonType, NamedIons
from processing.interpret.reaction.readings import (
    Reading,
    is_axis_supported,
    is_cation_confirmed,
    likely_readings,
    may_be_potassium,
    plain_reading,
    usual_cations,
)
from processing.interpret.reaction.shares import SEEN_SIGMAS, Share, Shares, measure_shares
from processing.interpret.reaction.suggestions import lookalikes, unassigned_series
from processing.model.method import Method
from processing.model.reaction import CationShare, ReactionOutcome, ReactionSpecies

MAX_READINGS = 3
# A share is stated if it has no more than this range, and this standard uncertainty.
MAX_RANGE, MAX_UNCERTAINTY = 0.05, 0.06
LEAST_UNCERTAINTY = 0.003  # real peaks and baselines are known no better


@dataclass(frozen=True)
class ReactionCheck:
    """The outcome but for its sentence, why it has no fidelity, and what it takes for granted."""

    outcome: ReactionOutcome
    reason: reasons.Reason | None = None
    assumed: tuple[reasons.TakenFor, ...] = ()


def check_reaction(
    method: Method, fit: Fit | None, polymer: Homopolymer | None, is_copolymer: bool
) -> ReactionCheck:
    """The share of each species that the method names, in the polymer that was fitted."""
    unit, expected = polymer.chemistry.unit if polymer else None, method.expected_unit
    is_unexpected = bool(polymer and expected and unit != expected.formula)
    unit = None if is_unexpected else unit
    species = tuple(method.read_ends(text, unit) for _, text in method.reaction.species)
    blank = ReactionOutcome(
        species=tuple(
            ReactionSpecies(role=role, name=text, structure=e.structure, end_groups=e.formula.hill)
            for (role, text), e in zip(method.reaction.species, species, strict=True)
        )
    )
    if fit is None or polymer is None or (end := polymer.series[0].end) is None:
        return ReactionCheck(blank, reasons.NoSeries(is_copolymer))
    if unit is None or end.axis is None:
        return ReactionCheck(blank, reasons.UnknownUnit(is_unexpected))

    ions = NamedIons(fit, polymer, unit, end.axis, species)
    readings = likely_readings(ions)[:MAX_READINGS]
    if reason := _reason_in_axis(ions, readings):
        return ReactionCheck(blank, reason)
    found = [measure_shares(ions, each) for each in readings or [plain_reading(ions)]]
    found = [with_hidden_side_products(each) for each in found]
    found = [each for each in found if each.is_faithful or not readings]
    if not found:
        ion = readings[0].anchor
        return ReactionCheck(blank, reasons.OtherIsotopes(_named(ions, ion)))
    reason = _reason_in_cation(found[0].ions, found[0].reading) if readings else None
    outcome = _outcome(blank, found, may_be_absent=reason is not None)
    if outcome.fidelity is None:
        return ReactionCheck(outcome, reason or _confusion(found))
    return ReactionCheck(outcome, None, _assumed(found[0]))


def _outcome(blank: ReactionOutcome, found: list[Shares], may_be_absent: bool) -> ReactionOutcome:
    """What the readings agree on. The first is the likeliest."""
    best = found[0]

    def agreed(species: set[int], among: set[int] | None = None) -> Share:
        shares = [each.of(species, among) for each in found]
        return Share(
            0.0 if may_be_absent else min(each.low for each in shares),
            max(each.high for each in shares),
            max(shares[0].uncertainty, LEAST_UNCERTAINTY),
        )

    species = tuple(
        _measured(each, agreed({number}), best, number) for number, each in enumerate(blank.species)
    )
    product = species[0]
    reactants = {n for n, each in enumerate(species) if each.role != "by_product"}
    conversion: tuple[float | None, float | None] = None, None
    if len(reactants) > 1 and any(species[each].share for each in reactants):
        conversion = _stated(agreed({0}, reactants))
        if product.share == 0 and conversion[0] is not None:
            conversion = 0.0, conversion[1]
    named = best.of(set(range(len(species))))
    return ReactionOutcome(
        fidelity=product.share,
        fidelity_uncertainty=product.share_uncertainty,
        fidelity_range=product.share_range,
        detection_limit=product.detection_limit,
        conversion=conversion[0],
        conversion_uncertainty=conversion[1],
        mass_tolerance_u=_tolerance_u(best),
        species=species,
        unassigned=None if may_be_absent else round(max(1 - named.high, 0.0), 4),
        unassigned_series=unassigned_series(best),
    )


def _measured(blank: ReactionSpecies, share: Share, best: Shares, number: int) -> ReactionSpecies:
    value, uncertainty = _stated(share)
    if value is None or uncertainty is None:
        margin = SEEN_SIGMAS * share.uncertainty
        low, high = max(share.low - margin, 0.0), min(share.high + margin, 1.0)
        return replace(blank, share_range=(round(low, 3), round(high, 3)))
    if share.low < SEEN_SIGMAS * share.uncertainty:
        limit = max(best.detection_limit(number), share.high)
        return replace(
            blank, share=0.0, share_uncertainty=uncertainty, detection_limit=round(limit, 4)
        )
    cations, m_n = best.cations_of(number), best.m_n(number)
    return replace(
        blank,
        share=value,
        share_uncertainty=uncertainty,
        cations=tuple(
            CationShare(cation.name, round(each, 3))
            for cation, each in sorted(cations.items(), key=lambda pair: -pair[1])
        ),
        m_n=m_n and round(m_n, 1),
    )


def _stated(share: Share) -> tuple[float | None, float | None]:
    """The middle of a narrow range, with an uncertainty that takes the range in; else nothing."""
    width = share.high - share.low
    if width > MAX_RANGE or share.uncertainty > MAX_UNCERTAINTY:
        return None, None
    return round(share.low + width / 2, 4), round((share.uncertainty**2 + width**2 / 12) ** 0.5, 4)


def _tolerance_u(shares: Shares) -> float:
    """Another named species fixes the axis; without one, the product is sought within its error."""
    ions, main = shares.ions, shares.ions.seen[0]
    matched = (each.species for types in shares.reading.clear_matches for each in types)
    if any(0 < each < ions.named_count for each in matched):
        return round(main.tolerance_u, 3)
    return round(ions.axis.tolerance_u(main.mass_u), 3)


def _reason_in_axis(ions: NamedIons, readings: Sequence[Reading]) -> reasons.Reason | None:
    main = ions.seen[0]
    if readings and is_axis_supported(ions, readings[0]):
        return None
    tolerance = ions.axis.tolerance_u(main.mass_u)
    if readings:
        ion, surplus = readings[0].anchor, readings[0].surplus_u
        if abs(surplus) <= tolerance:
            return reasons.RoughAxis(tolerance)
    elif ions.chemistry.method.processing.recalibrate:
        ion = IonType(0, usual_cations(ions)[0], main.charge)
        surplus = ions.miss_of(main, ion, ions.expected_offset)
    else:
        return None
    return reasons.UnsupportedShift(_named(ions, ion), ions.axis.shift(surplus, main.mass_u))


def _reason_in_cation(ions: NamedIons, reading: Reading) -> reasons.Reason | None:
    ion = _named(ions, reading.anchor)
    if not is_cation_confirmed(ions, reading):
        return reasons.UnconfirmedCation(ion)
    return reasons.PotassiumForSodium(ion) if may_be_potassium(ions, reading) else None


def _confusion(found: list[Shares]) -> reasons.Reason:
    """Which ion the product cannot be told from: by its peaks, or else for the axis' error."""
    best, ions = found[0], found[0].ions
    pair = best.most_confused(0) if _stated(best.of({0}))[0] is None else _disputed(found)
    if pair is None:
        return reasons.OverlappedByOthers()
    return reasons.NotToldApart(
        _named(ions, pair[0]), _named(ions, pair[1]), ions.gap_u(*pair), ions.seen[0].mass_u
    )


def _disputed(found: list[Shares]) -> tuple[IonType, IonType] | None:
    """The strongest series that one reading takes for the product and another does not, as both."""
    for series in found[0].ions.seen:
        types = [ion for each in found for ion in each.reading.matches.get(series, ())]
        types = [ion for ion in types if ion.species < found[0].ions.named_count]
        own, other = ([ion for ion in types if bool(ion.species) == flag] for flag in (False, True))
        if own and other:
            return own[0], other[0]
    return None


def _assumed(shares: Shares) -> tuple[reasons.TakenFor, ...]:
    ions, main = shares.ions, shares.reading.cations[0]
    others = [
        (taken, ions.species[other.species].text, other.cation)
        for taken, other in shares.set_aside()
    ]
    others += [(IonType(0, cation, 1), other.name, main) for cation, other in lookalikes(shares)]
    return tuple(
        reasons.TakenFor(_named(ions, taken), name, cation.name) for taken, name, cation in others
    )


def _named(ions: NamedIons, ion: IonType) -> reasons.NamedIon:
    if ion.species >= ions.named_count:
        return reasons.NamedIon(
            "by_product", f"({ions.species[ion.species].text})", ion.cation.name
        )
    role, text = ions.chemistry.method.reaction.species[ion.species]
    return reasons.NamedIon(role, text, ion.cation.name)
