"""The `reaction` of a result. These names are a public interface, as those in result.py are."""

from typing import Literal

from processing.model.record import Record

SpeciesRole = Literal["product", "starting_material", "by_product"]


class CationShare(Record, frozen=True):
    """The share of a species' ions that carry this cation."""

    cation: str
    share: float


class ReactionSpecies(Record, frozen=True, kw_only=True):
    """A species that the method names, and its share of the polymer's ions.

    `name` is as it was written, and `structure` and `end_groups` are what was understood. Where
    `share` is not determined it lies within `share_range`, if that is known. A species that is not
    detected has a share of 0 and a `detection_limit`. `m_n` is that of its neutral chains, in u.
    """

    role: SpeciesRole
    name: str
    structure: str
    end_groups: str
    share: float | None = None
    share_uncertainty: float | None = None
    share_range: tuple[float, float] | None = None
    detection_limit: float | None = None
    cations: tuple[CationShare, ...] = ()
    m_n: float | None = None


class Suggestion(Record, frozen=True):
    """What an unassigned series may be, and by how many u that misses its mass.

    There is no `error_u` for a side product that was fitted at its calculated mass.
    """

    name: str
    end_groups: str
    cation: str
    error_u: float | None


class UnassignedSeries(Record, frozen=True):
    """Chains that are none of the named species, with the likeliest suggestion first.

    `shift_u` is their mass less the product's, give or take whole repeat units.
    """

    share: float
    shift_u: float
    suggestions: tuple[Suggestion, ...] = ()


class ReactionOutcome(Record, frozen=True, kw_only=True):
    """How much of the polymer is the product. All shares are of ions, over cations and charges.

    `fidelity` is the product's share, and `conversion` that over its sum with the starting
    materials'. `reason` says why the fidelity is not determined. Ends that lie within
    `mass_tolerance_u` of the product's mass would count as product.
    """

    fidelity: float | None = None
    fidelity_uncertainty: float | None = None
    fidelity_range: tuple[float, float] | None = None
    detection_limit: float | None = None
    conversion: float | None = None
    conversion_uncertainty: float | None = None
    reason: str | None = None
    mass_tolerance_u: float | None = None
    species: tuple[ReactionSpecies, ...] = ()
    unassigned: float | None = None
    unassigned_series: tuple[UnassignedSeries, ...] = ()
