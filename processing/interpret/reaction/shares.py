"""From the fitted ions of each type to the share of each species, or the range in which it lies."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations

import numpy as np

from processing.chemistry.cations import Cation
from processing.fit.patterns import second_isotopes
from processing.fit.pruning import MIN_SHARE
from processing.interpret.reaction.ions import IonType, NamedIons
from processing.interpret.reaction.named_fit import OVERLAP_U, NamedFit, fit_named
from processing.interpret.reaction.readings import Reading, usual_cations
from processing.numerics.arrays import TINY, Floats

# In widths at half height: nearer peaks are one. The centre of a merged cluster says more than
# that of a single isotope, whose place the isotopes of overlapping ions disturb.
UNRESOLVED_ISOTOPES, UNRESOLVED_CLUSTERS = 0.6, 0.3
HIDDEN_WITHIN = 1.2  # widths of a merged cluster
CONTESTED = 0.25  # of an unnamed series' ions, taken by a named type that overlaps it
LIKE_ISOTOPES = 0.6  # in M+2 over M; a bromine or silver atom makes more of a difference
MOST_LOST = 0.1  # share of the polymer's ions; with more, the peaks have other isotopes
REMAINDER_ERROR = 0.5  # relative; ions in no series may as well be the misfit of one
SEEN_SIGMAS, DETECTION_SIGMAS = 2.0, 3.0  # for a species to be stated, and for its limit if not
LEAST_LIMIT = 0.002  # share of the ions; no baseline is truer


@dataclass(frozen=True)
class Share:
    """A share of the ions that lies from `low` to `high`, give or take a standard uncertainty."""

    low: float
    high: float
    uncertainty: float


@dataclass(frozen=True)
class Shares:
    """The named ions of one reading. `groups` are the types that lie at the same masses.

    `named` has fitted the first type of each group, which stands for them all.
    """

    ions: NamedIons
    reading: Reading
    groups: list[list[IonType]]
    named: NamedFit

    @cached_property
    def amounts(self) -> Floats:
        """The share of the polymer's ions in each group, and then in each other series."""
        return self.named.amounts / self.named.total

    @cached_property
    def owners(self) -> list[list[IonType]]:
        """The types that each group may be.

        Expected are the method's cations, or else the usual ones. Another gives way to them, unless
        it is seen in a place of its own and its species may be there with an expected one too.
        """
        named = self._expected_cations
        seen = {
            group[0].cation
            for group, amount in zip(self.groups, self.amounts, strict=False)
            if amount >= MIN_SHARE and len({each.cation for each in group}) == 1
        }

        def is_possible(ion: IonType) -> bool:
            return ion.cation in named or (ion.cation in seen and self._is_seen_as_named(ion))

        return [[each for each in types if is_possible(each)] or types for types in self._under]

    @cached_property
    def _under(self) -> list[list[IonType]]:
        """The types of each group, with those that could hide under its peaks unseen.

        A merged cluster is only as wide as it was measured, so a second species in it would pass
        for its width or its tail.
        """
        ions, matched = self.ions, [set(each) for each in self.reading.matches.values()]
        if ions.is_monoisotopic:
            return self.groups

        def could_hide(other: IonType, ion: IonType) -> bool:
            if other.charge != ion.charge or any(
                other in own and ion not in own for own in matched
            ):
                return False
            return ions.gap_u(ion, other) < HIDDEN_WITHIN * ions.width_u(ion.charge)

        pairs = zip(self.groups, self.amounts, strict=False)
        present = [group for group, amount in pairs if amount >= MIN_SHARE]
        # A species with a lesser cation would show, or hide, with the first one too.
        firsts = (replace(each, cation=self.reading.cations[0]) for each in chain(*self.groups))
        types = [
            each
            for each, first in zip(chain(*self.groups), firsts, strict=True)
            if any(first in group or could_hide(first, group[0]) for group in present)
        ]
        return [
            [*group, *(each for each in types if each not in group and could_hide(each, group[0]))]
            for group in self.groups
        ]

    @property
    def is_faithful(self) -> bool:
        """Whether the named ions account for the series that they took the place of."""
        before = float(self.ions.fit.totals[[each.number for each in self.ions.seen]].sum())
        return float(self.named.amounts.sum()) >= (1 - MOST_LOST) * before

    def of(self, species: set[int], among: set[int] | None = None) -> Share:
        """The share of these species in all the polymer's ions, or in those of `among`."""
        sure, possible = self._masks(species)
        if among is None:
            fewest = most = np.ones(len(self.amounts))
            rest = self.named.remainder / self.named.total
        else:
            others = self._masks(among - species)
            fewest, most = np.maximum(possible, others[0]), np.maximum(sure, others[1])
            rest = 0.0
        low = self.amounts @ sure / (self.amounts @ most + rest + TINY)
        whole = self.amounts @ fewest + rest + TINY
        high = self.amounts @ possible / whole
        gradient = (possible - high * fewest) / whole / self.named.total
        variance = float(gradient @ self.named.covariance @ gradient)
        variance += float(REMAINDER_ERROR * rest * high) ** 2
        return Share(float(low), float(high), float(np.sqrt(max(variance, 0.0))))

    def detection_limit(self, species: int) -> float:
        """The share below which a species lies that is not detected."""
        share, possible = self.of({species}), self._masks({species})[1]
        trace = max(float(self.named.traces @ possible), 0.0) / self.named.total
        # Where no series fixes the axis, only the search for any series at all vouches for it.
        least = LEAST_LIMIT if self.reading.matches else MIN_SHARE
        return max(share.high + trace + DETECTION_SIGMAS * share.uncertainty, least)

    def cations_of(self, species: int) -> dict[Cation, float]:
        """The share of each cation in the ions that are this species for certain."""
        found: dict[Cation, float] = {}
        for ion, amount in self._certain(species):
            found[ion.cation] = found.get(ion.cation, 0.0) + amount
        return {cation: each / sum(found.values()) for cation, each in found.items()}

    def m_n(self, species: int) -> float | None:
        """The number average of a species' neutral chains in u, if it has any ions."""
        if not (found := self._certain(species)):
            return None
        masses = [
            ion.charge * (self.named.mean_mz(self._fitted(ion)) - ion.cation.average_mass)
            for ion, _ in found
        ]
        return float(np.average(masses, weights=[amount for _, amount in found]))

    def most_confused(self, species: int) -> tuple[IonType, IonType] | None:
        """A type of this species and one of another that leave the most ions open between them."""
        shared = [
            (amount, own, other)
            for owners, amount in zip(self.owners, self.amounts.tolist(), strict=False)
            for own in owners
            for other in owners
            if own.species == species != other.species and amount
        ]
        shared += [
            (np.sqrt(-covariance) / self.named.total, own[0], other[0])
            for row, own in enumerate(self.owners)
            for column, other in enumerate(self.owners)
            if own[0].species == species != other[0].species
            and (covariance := self.named.covariance[row, column]) < 0
        ]
        return max(shared, key=lambda each: each[0])[1:] if shared else None

    def set_aside(self) -> list[tuple[IonType, IonType]]:
        """Each type that was taken for a group with ions, and another species' that gave way."""
        return [
            (owners[0], each)
            for group, owners, amount in zip(self._under, self.owners, self.amounts, strict=False)
            for each in group
            if amount >= MIN_SHARE and each.species not in {owner.species for owner in owners}
        ]

    @property
    def _expected_cations(self) -> tuple[Cation, ...]:
        return self.ions.chemistry.method.cations or usual_cations(self.ions)

    def _is_seen_as_named(self, ion: IonType) -> bool:
        """Whether the species may be there with an expected cation too."""
        named = self._expected_cations
        return any(
            amount >= MIN_SHARE and each.species == ion.species and each.cation in named
            for group, amount in zip(self.groups, self.amounts, strict=False)
            for each in group
        )

    def _masks(self, species: set[int]) -> tuple[Floats, Floats]:
        """Which amounts are these species for certain, and which may be."""
        masks = np.zeros((2, len(self.amounts)))
        for number, owners in enumerate(self.owners):
            theirs = [each.species in species for each in owners]
            masks[:, number] = all(theirs), any(theirs)
        for number, takers in enumerate(self._takers, start=len(self.owners)):
            masks[1, number] = bool(takers & species)
        return masks[0], masks[1]

    @cached_property
    def _takers(self) -> list[set[int]]:
        """For each unnamed series, the species that take so much of its peaks that it may be them.

        Where isotope clusters overlap, the first fit may have counted one from the wrong peak.
        """
        seen, count = {each.number: each for each in self.ions.seen}, len(self.groups)
        matched = {ion for types in self.reading.matches.values() for ion in types}
        return [
            {
                ion.species
                for (ion, *_), taken in zip(self.groups, self.amounts, strict=False)
                if ion not in matched
                and ion.charge == seen[number].charge
                and taken > CONTESTED * left
                if abs(self.ions.miss_of(seen[number], ion, self.reading.offset)) < OVERLAP_U
            }
            for number, left in zip(self.named.others, self.amounts[count:], strict=True)
        ]

    def _certain(self, species: int) -> list[tuple[IonType, float]]:
        pairs = zip(self.owners, (self.amounts * self._masks({species})[0]).tolist(), strict=False)
        return [(owners[0], amount) for owners, amount in pairs if amount]

    def _fitted(self, ion: IonType) -> IonType:
        return next(group[0] for group in self.groups if ion in group)


def measure_shares(ions: NamedIons, reading: Reading) -> Shares:
    """Fit every species with every cation of the reading, at every charge that the polymer has."""
    groups = [
        [ion]
        for charge in sorted({each.charge for each in ions.seen})
        for cation in reading.cations
        for number in range(len(ions.species))
        if not _is_ruled_out(ions, reading, ion := IonType(number, cation, charge))
    ]
    for one, other in combinations([group[0] for group in groups], 2):
        if one.charge == other.charge and _look_alike(ions, one, other):
            first, second = (next(g for g in groups if each in g) for each in (one, other))
            if first is not second:
                first += groups.pop(groups.index(second))
    types = tuple(group[0] for group in groups)
    found = Shares(ions, reading, groups, fit_named(ions, reading, types, is_distorted=False))
    if found.is_faithful:
        return found
    return Shares(ions, reading, groups, fit_named(ions, reading, types, is_distorted=True))


def _is_ruled_out(ions: NamedIons, reading: Reading, ion: IonType) -> bool:
    """Whether the peaks at the mass of a lesser adduct were found to be something else."""
    return ion.cation != reading.cations[0] and any(
        abs(ions.miss_of(each, ion, reading.offset)) <= each.tolerance_u
        for each in ions.seen
        if each.charge == ion.charge and each not in reading.matches
    )


def _look_alike(ions: NamedIons, one: IonType, other: IonType) -> bool:
    """Whether two types of ion have their peaks at the same places, and in the same ratios."""
    width_u = ions.width_u(one.charge)
    if not ions.is_monoisotopic:
        return ions.gap_u(one, other) < UNRESOLVED_CLUSTERS * width_u
    first, second = (second_isotopes(ions.rest_of(each)) for each in (one, other))
    is_alike = abs(first - second) < LIKE_ISOTOPES or not ions.component.resolved
    return is_alike and ions.gap_u(one, other) < UNRESOLVED_ISOTOPES * width_u
