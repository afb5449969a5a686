"""The `series` and `components` of a result, and the averages over them."""

from collections.abc import Sequence
from itertools import repeat

import numpy as np

from processing.interpret.distribution.oligomers import Population, distribution_of, without_tail
from processing.interpret.homopolymer.end_mass import MIN_OLIGOMERS
from processing.interpret.homopolymer.identify import Homopolymer, Identified, cation_to_take_off
from processing.model.basis import KNOWN_CATIONS
from processing.model.result import ChargeShare, Component, Oligomer, Series

MIN_SHARE = 0.03  # of all ions, for a series to be listed
MIN_OLIGOMER_SHARE = 1e-4  # of its series


def populations(polymers: Sequence[Homopolymer]) -> list[Population]:
    """The members of every series at every charge, as singly charged ions, without fragments.

    Their `adduct_u` is known for all or for none.
    """
    pairs = [(series, each) for each in polymers for series in each.series]
    pairs.sort(key=lambda pair: -pair[0].ions)
    cations = [cation_to_take_off(series, polymer.chemistry) for series, polymer in pairs]
    known = sum(series.ions for (series, _), cation in zip(pairs, cations, strict=True) if cation)
    is_neutral = cations[0] is not None and known >= KNOWN_CATIONS * sum(
        each.ions for each in polymers
    )
    return [
        population
        for (series, polymer), cation in zip(pairs, cations, strict=True)
        for population in without_tail(
            _populations(
                series, (cation or cations[0] or series.likeliest).average_mass, is_neutral
            ),
            polymer.fragments,
        )
    ]


def describe_components(polymers: Sequence[Homopolymer]) -> tuple[Component, ...]:
    """One entry for each of the homopolymers, in their order."""
    total = sum(each.ions for each in polymers)
    return tuple(
        Component(round(each.ions / total, 4), each.repeat, distribution_of(populations([each])))
        for each in polymers
    )


def listed_series(polymers: Sequence[Homopolymer], first: int) -> list[tuple[int, Identified]]:
    """Those with a share worth listing and the numbers of their polymers, that of `first` first."""
    total = sum(each.ions for each in polymers)
    found = [
        (number, series)
        for number, polymer in enumerate(polymers)
        for series in polymer.series
        if series.ions >= MIN_SHARE * total or series is polymer.series[0]
    ]
    return sorted(found, key=lambda each: (each[0] != first, -each[1].ions))


def describe_series(polymers: Sequence[Homopolymer], first: int) -> tuple[Series, ...]:
    """The records of `listed_series`, whose shares add up to 1."""
    listed = listed_series(polymers, first)
    total = sum(series.ions for _, series in listed)
    return tuple(_describe(series, number, polymers[number], total) for number, series in listed)


def _populations(series: Identified, adduct_u: float, is_neutral: bool) -> list[Population]:
    # A pair stands for two chains, which are distributed like the single ones.
    factor = 1 + 2 * series.paired / (series.ions - series.paired)
    return [
        Population(
            each.average_mz,
            each.charge * (each.average_mz - adduct_u) + adduct_u,
            factor * each.counts,
            factor * each.uncertainties,
            adduct_u if is_neutral else None,
        )
        for each in series.charges
    ]


def _describe(series: Identified, number: int, polymer: Homopolymer, total: float) -> Series:
    members, end, chemistry = series.oligomers, series.end, polymer.chemistry
    cation, ends = series.cation, series.assignment.ends if series.assignment else None
    adduct = chemistry.adduct(series.likeliest)
    lengths = None
    if end and cation and ends:
        rest = chemistry.rest_u(ends, cation, members.charge)
        lengths = members.lengths + round((end.mass_u - rest) / end.repeat_u)
    reason = None
    if end is None:
        reason = (
            f"Only {members.placed.sum()} of its peaks could be placed; it takes {MIN_OLIGOMERS}."
        )
    elif ends is None:
        reason = end.undecided
    mass, repeat_u = (
        (end.mass_u, end.repeat_u)
        if end
        else (members.charge * float(members.mz[members.counts.argmax()]), polymer.repeat.mass)
    )
    shares = members.counts / members.counts.sum()
    listed = np.flatnonzero(shares >= MIN_OLIGOMER_SHARE)
    single = series.ions - series.paired
    species = _populations(series, series.likeliest.average_mass, cation is not None)
    apex_mz = species[0].single_mz[species[0].counts.argmax()]
    # A series that peaks within the tail is the fragments themselves, and keeps its own averages.
    if polymer.fragments and apex_mz > polymer.fragments.below_mz:
        species = without_tail(species, polymer.fragments)
    return Series(
        share=round(series.ions / total, 4),
        residual_mass=round((mass - (members.charge - 1) * adduct) % repeat_u, 4),
        residual_uncertainty=round(end.uncertainty_u + 5e-5, 4) if end else None,
        mass_type=chemistry.mass_type,
        cation=cation.name if cation else None,
        end_groups=ends.hill if ends else None,
        reason=reason,
        distribution=distribution_of(species),
        regression=end.regression if end else None,
        averaging=end.averaging if end else None,
        candidates=series.assignment.candidates if series.assignment else (),
        oligomers=tuple(
            map(
                Oligomer,
                repeat(None) if lengths is None else lengths[listed].astype(int).tolist(),
                members.mz[listed].round(4).tolist(),
                shares[listed].round(5).tolist(),
                members.seen[listed].tolist(),
                repeat(members.charge),
            )
        ),
        component=number,
        charges=tuple(
            ChargeShare(each.charge, round(float(each.counts.sum()) / single, 4))
            for each in sorted(series.charges, key=lambda each: each.charge)
        ),
    )
