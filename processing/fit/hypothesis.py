"""A claim about a spectrum: which species it holds, and how the instrument draws them."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from processing.chemistry.formula import Formula
from processing.fit.design import Design, Sticks
from processing.fit.patterns import FAINTEST, Patterns, chain_patterns, variance_per_u
from processing.fit.peak_shape import PeakShape
from processing.numerics.arrays import FWHM_PER_SIGMA, Floats, Indices

# The variance of an isotope pattern, in u^2 for each u of chain, is less than this with only C, H,
# N and O. With Si, Cl or Br it is more, and can be told from that within the factor.
ORGANIC_VARIANCE, LIKE_ISOTOPES = 1.5e-3, 2.2


@dataclass(frozen=True)
class Response:
    """The instrument's response: the peak shape, the peak width and the error of the mass axis.

    The nominal peak width is exp(`log_width`) u at `centre_mz` and grows as m/z to the power
    `exponent`; `blur_u` adds to it in quadrature. An ion at m/z x is seen at
    x + `bend` (x - centre)^2 / centre. An error of scale is part of each measured repeat, and shows
    by itself only in `stretch`, the relative error of the distance between isotopes.
    """

    centre_mz: float
    log_width: float
    blur_u: float = 0.0
    exponent: float = 1.0
    bend: float = 0.0
    stretch: float = 0.0
    stretch_uncertainty: float = np.inf
    shape: PeakShape = field(default_factory=PeakShape)

    def seen_at(self, mz: Floats) -> Floats:
        """Where ions appear that would lie at `mz` on an axis with no bend."""
        return mz + self.bend / self.centre_mz * (mz - self.centre_mz) ** 2

    def own_width(self, mz: Floats) -> Floats:
        """The nominal peak width in u, without the blur."""
        return np.asarray(np.exp(self.log_width) * (np.abs(mz) / self.centre_mz) ** self.exponent)

    def blurred_width(self, mz: Floats) -> Floats:
        """The nominal peak width in u, with the blur."""
        return np.hypot(self.own_width(mz), self.blur_u)

    def widening(self, mz: Floats) -> tuple[Floats, Floats]:
        """The derivatives of the logarithm of `blurred_width` by `log_width` and by `exponent`."""
        own_part = 1 / (1 + (self.blur_u / self.own_width(mz)) ** 2)
        return own_part, own_part * np.log(mz.clip(1) / self.centre_mz)

    def width_at(self, mz: float) -> float:
        """The full width at half height of a single isotope as it is observed, in u."""
        return float(self.blurred_width(np.array(mz))) * self.shape.full_width


@dataclass(frozen=True)
class Component:
    """One homopolymer. `repeat_u` is monoisotopic, and on the spectrum's own axis.

    `unit` serves only to calculate isotope patterns, and is None for a list without isotopes.
    `first` and `second` correct the M+1 and M+2 abundances, as further heavy atoms for each u of
    chain. `resolved` says whether single isotopes are seen. `offset_mz` moves all its ions.
    With `holds_ratios`, a fit leaves the corrections of the isotopes as they are.
    """

    repeat_u: float
    unit: Formula | None
    resolved: bool
    first: float = 0.0
    second: float = 0.0
    offset_mz: float = 0.0
    holds_ratios: bool = False

    @property
    def average_repeat_u(self) -> float:
        """The distance between the centres of adjoining isotope clusters, at a charge of 1."""
        if self.unit is None:
            return self.repeat_u
        ratio = self.unit.average_mass / self.unit.monoisotopic_mass
        return self.repeat_u * (ratio + self.first + 2 * self.second)

    @property
    def measured_repeat_u(self) -> float:
        """The repeat as it is reported: monoisotopic if isotopes are resolved, else average."""
        return self.repeat_u if self.resolved else self.average_repeat_u

    def could_have(self, unit: Formula) -> bool:
        """Whether the isotope clusters widen along the series about as this unit's would."""
        if self.unit is None or not self.resolved:
            return True
        lent, theirs = variance_per_u(self.unit), variance_per_u(unit)
        return any(
            max(own, theirs) < max(ORGANIC_VARIANCE, LIKE_ISOTOPES * min(own, theirs))
            for own in (lent, lent + self.first + 4 * self.second)
        )


@dataclass(frozen=True, eq=False)
class IonSeries:
    """Ions of one component and charge, of mass `residual_u` + n repeats for n in `lengths`.

    `second` corrects the isotopes of the signature as in `Component`, for the whole ion.
    `odds` is the likelihood of each signature against the best; it is empty where isotopes are
    merged. Broad peaks, such as those of ions that decay in flight, are exp(`log_broadening`) times
    as wide as the others, and their repeat differs by `drift_u`.

    Where the formula is known, `rest` is what an ion holds besides its units. It then gives the
    isotopes, and the series moves only with its whole component. A `tag` is kept through a fit.
    """

    component: int
    charge: int
    residual_u: float
    lengths: Floats
    signature: str = ""
    odds: dict[str, float] = field(default_factory=dict)
    second: float = 0.0
    is_broad: bool = False
    log_broadening: float = 0.0
    drift_u: float = 0.0
    rest: Formula | None = None
    tag: Hashable = None


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """Its species are the members of all its series, in that order."""

    response: Response
    components: tuple[Component, ...] = ()
    series: tuple[IonSeries, ...] = ()

    @cached_property
    def members(self) -> list[slice]:
        """Which species belong to each series."""
        stops = np.cumsum([len(each.lengths) for each in self.series]).tolist()
        return [
            slice(stop - len(each.lengths), stop)
            for each, stop in zip(self.series, stops, strict=True)
        ]

    def masses(self, series: IonSeries) -> Floats:
        """The monoisotopic masses of a series' ions, in u and without the bend of the axis."""
        component = self.components[series.component]
        residual_u = series.residual_u + series.charge * component.offset_mz
        return residual_u + (component.repeat_u + series.drift_u) * series.lengths

    def period_of(self, series: IonSeries) -> float:
        """The distance in m/z between the centres of a series' isotope clusters."""
        return self.components[series.component].average_repeat_u / series.charge

    def nearest_mz(self, series: IonSeries, mz: float) -> float:
        """The centre of the series' isotope cluster that is nearest to an m/z."""
        centres = self.average_mz[self.members[self.series.index(series)]]
        return float(centres[np.abs(centres - mz).argmin()])

    def patterns_of(self, series: IonSeries) -> Patterns:
        """The isotope pattern of each ion of a series."""
        component, mass = self.components[series.component], self.masses(series)
        if component.unit is None:
            return Patterns(np.zeros((len(mass), 1)), np.ones((len(mass), 1)))
        patterns = chain_patterns(component.unit, series.rest or series.signature, mass)
        if component.first or component.second or series.second:
            return patterns.enriched(
                component.first * mass, component.second * mass + series.second
            )
        return patterns

    @cached_property
    def patterns(self) -> list[Patterns]:
        """Of each series, with isotopes grouped where its peaks are much wider than their step."""
        return [
            self.patterns_of(series).grouped(size) if size > 1 else self.patterns_of(series)
            for series, size in zip(self.series, self._group_sizes, strict=True)
        ]

    @cached_property
    def _group_sizes(self) -> list[int]:
        sizes = []
        for series in self.series:
            width = self.response.width_at(float(self.masses(series)[0]) / series.charge)
            width *= series.charge * np.exp(series.log_broadening)
            sizes.append(1 if self.components[series.component].unit is None else int(width / 1.5))
        return sizes

    @cached_property
    def average_mz(self) -> Floats:
        """The centre of each species' isotope cluster, as it is seen."""
        parts = [
            (self.masses(series) + patterns.mean_offsets) / series.charge
            for series, patterns in zip(self.series, self.patterns, strict=True)
        ]
        return self.response.seen_at(np.concatenate(parts))

    @cached_property
    def visible(self) -> list[tuple[Indices, ...]]:
        """The rows and columns of each series' patterns that are drawn."""
        return [np.nonzero(each.abundances > FAINTEST) for each in self.patterns]

    @cached_property
    def sticks(self) -> Sticks:
        """The isotope peaks of all species."""
        response, parts = self.response, []
        for series, patterns, (row, column), own, size in zip(
            self.series, self.patterns, self.visible, self.members, self._group_sizes, strict=True
        ):
            mass = self.masses(series)[row] + patterns.offsets[row, column] * (1 + response.stretch)
            mz = response.seen_at(mass / series.charge)
            width = response.blurred_width(mz) * np.exp(series.log_broadening)
            if size > 1:  # a group is as wide as its isotopes are spread
                spread = FWHM_PER_SIGMA * np.sqrt((size**2 - 1) / 12) / response.shape.full_width
                width = np.hypot(width, spread / series.charge)
            parts.append((row + own.start, mz, patterns.abundances[row, column], width))
        return Sticks(*map(np.concatenate, zip(*parts, strict=True)))

    def design(self, edges_mz: Floats) -> Design:
        """The peaks of all species, drawn on the bins between these edges."""
        return Design(self.sticks, self.members[-1].stop, self.response.shape, edges_mz)

    def over_range(self, low_mz: float, high_mz: float) -> "Hypothesis":
        """With every member of each series that lies between these two m/z."""
        whole = []
        for series in self.series:
            repeat_u = self.components[series.component].repeat_u + series.drift_u
            low, high = (
                (series.charge * mz - series.residual_u) / repeat_u for mz in (low_mz, high_mz)
            )
            first = max(np.ceil(low), np.ceil(1 - series.residual_u / repeat_u))
            whole.append(replace(series, lengths=np.arange(first, max(high, first + 1))))
        return replace(self, series=tuple(whole))
