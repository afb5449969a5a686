"""The series that a spectrum shows and the ions that a reaction names, on one mass scale."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from processing.chemistry.cations import Cation
from processing.chemistry.chain_ends import ChainEnds
from processing.chemistry.formula import NOTHING, Formula, combined
from processing.chemistry.side_products import SideProduct, usual_side_products
from processing.fit.amounts import Fit
from processing.fit.hypothesis import Component
from processing.interpret.homopolymer.axis_error import AxisError
from processing.interpret.homopolymer.chemistry import Chemistry
from processing.interpret.homopolymer.identify import Homopolymer
from processing.numerics.arrays import FWHM_PER_SIGMA, TINY, Floats, wrapped

SAME_PLACE = 0.5  # of a peak's width at half height; a series this near to a mass lies at it
LISTED_ERROR = 3e-5  # relative; between the masses of two series in a peak list
LEAST_TOLERANCE_U = 0.02  # between two series, however narrow their peaks


@dataclass(frozen=True)
class IonType:
    """Chains of the species with this number, with `charge` of one kind of cation."""

    species: int
    cation: Cation
    charge: int


@dataclass(frozen=True)
class SeenSeries:
    """The fit's series with this `number`, and its share of the polymer's ions.

    `mass_u` is that of a member near its mean, as measured and with all its cations. `width_u` is
    the width there at half height: of one isotope if they are resolved, and else of their cluster.
    It may lie `tolerance_u` from a calculated mass, once the axis is known.
    """

    number: int
    charge: int
    mass_u: float
    width_u: float
    tolerance_u: float
    share: float


@dataclass(frozen=True)
class NamedIons:
    """A fitted homopolymer with a known `unit`, and the `species` that are to be found in it.

    An ion of true mass m and charge z is measured at `scale` m + z `offset`. The spacing gives the
    scale, whereas the offset is open until a series is recognised.
    """

    fit: Fit
    polymer: Homopolymer
    unit: Formula
    axis: AxisError
    species: tuple[ChainEnds, ...]

    @property
    def chemistry(self) -> Chemistry:
        """What was known of the polymer before its ends were looked for."""
        return self.polymer.chemistry

    @cached_property
    def seen(self) -> list[SeenSeries]:
        """The polymer's series of single chains, strongest first."""
        numbers = [each for series in self.polymer.series for each in series.sources.charges]
        total = float(self.fit.totals[numbers].sum())
        return sorted((self._seen(each, total) for each in numbers), key=lambda each: -each.share)

    @property
    def component(self) -> Component:
        """The polymer's own in the fit."""
        hypothesis, number = self.fit.hypothesis, self.polymer.series[0].sources.charges[0]
        return hypothesis.components[hypothesis.series[number].component]

    @property
    def is_monoisotopic(self) -> bool:
        """Whether the masses are those of single isotopes."""
        return self.chemistry.mass_type == "monoisotopic"

    @property
    def period_u(self) -> float:
        """The measured repeat."""
        return self.component.repeat_u if self.is_monoisotopic else self.component.average_repeat_u

    @property
    def scale(self) -> float:
        """The measured repeat over the calculated one."""
        return self.period_u / self.unit.mass(self.chemistry.mass_type)

    @cached_property
    def side_products(self) -> list[tuple[SideProduct, ...]]:
        """The usual ones of each species that the method names."""
        unit = self.chemistry.method.isomers(self.unit)[0]
        return [
            usual_side_products(each, unit) if number < self.named_count else ()
            for number, each in enumerate(self.species)
        ]

    @property
    def named_count(self) -> int:
        """How many of the species the method names. Any others are side products."""
        return len(self.chemistry.method.reaction.species)

    def rest_of(self, ion: IonType) -> Formula:
        """The formula of an ion's ends and cations. A lost proton is left in."""
        cations = [ion.cation.formula or NOTHING] * ion.charge
        return combined([self.species[ion.species].formula, *cations]) or NOTHING

    def miss_u(self, series: SeenSeries, ends: Formula, cation: Cation, offset: float) -> float:
        """How far a series lies above the nearest such ion, on an axis with this offset."""
        rest_u = self.chemistry.rest_u(ends, cation, series.charge)
        calculated = self.scale * rest_u + series.charge * offset
        return float(wrapped(series.mass_u - calculated, self.period_u))

    def miss_of(self, series: SeenSeries, ion: IonType, offset: float) -> float:
        """The same for a type of ion of one of the species."""
        return self.miss_u(series, self.species[ion.species].formula, ion.cation, offset)

    def width_u(self, charge: int) -> float:
        """That of the strongest series with this charge."""
        return next(each.width_u for each in self.seen if each.charge == charge)

    def gap_u(self, one: IonType, other: IonType) -> float:
        """The least distance between the peaks of two types of ion with one charge."""
        first, second = (
            self.chemistry.rest_u(self.species[each.species].formula, each.cation, each.charge)
            for each in (one, other)
        )
        return abs(float(wrapped(first - second, self.period_u / self.scale)))

    @property
    def expected_offset(self) -> float:
        """The offset at which the main series has the error that its spacing lets one expect."""
        main = self.seen[0]
        return main.mass_u / main.charge * (1 - self.scale / (1 + self.axis.expected))

    def _seen(self, number: int, total: float) -> SeenSeries:
        hypothesis = self.fit.hypothesis
        series, own = hypothesis.series[number], hypothesis.members[number]
        mean = np.average(series.lengths, weights=self.fit.amounts[own] + TINY)
        member = int(np.abs(series.lengths - mean).argmin())
        mass = float(hypothesis.masses(series)[member])
        width = series.charge * hypothesis.response.width_at(mass / series.charge)
        if not self.is_monoisotopic:
            patterns = hypothesis.patterns_of(series)
            mass += float(patterns.mean_offsets[member])
            width = float(np.hypot(width, FWHM_PER_SIGMA * np.sqrt(patterns.variances[member])))
        tolerance = max(SAME_PLACE * width, LEAST_TOLERANCE_U)
        if self.component.unit is None and len(shifts := self._listed_shifts(number)):
            # A list without isotopes is fitted with blurred peaks, but its own masses are exact.
            mass += float(np.median(shifts))
            tolerance = min(tolerance, max(3 * float(shifts.std()), LISTED_ERROR * mass))
        share = float(self.fit.totals[number]) / total
        return SeenSeries(number, series.charge, mass, width, tolerance, share)

    def _listed_shifts(self, number: int) -> Floats:
        """How far the listed peaks of a series lie above the fitted ones, in u."""
        own = next(each for each in self.polymer.series if number in each.sources.charges)
        charge = self.fit.hypothesis.series[number].charge
        members = next(each for each in own.charges if each.charge == charge)
        return np.asarray(charge * (members.mz - members.average_mz)[members.placed])
