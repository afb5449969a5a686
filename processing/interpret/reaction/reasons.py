"""Why the fidelity of a product is not determined, and what a determined one takes for granted."""

from dataclasses import dataclass

from processing.interpret.homopolymer.axis_error import Shift
from processing.model.reaction import SpeciesRole


@dataclass(frozen=True)
class NamedIon:
    """A species of the reaction, as it was written, with a cation."""

    role: SpeciesRole
    name: str
    cation: str


@dataclass(frozen=True)
class NoSeries:
    """No homopolymer shows enough oligomers to measure its ends."""

    is_copolymer: bool


@dataclass(frozen=True)
class UnknownUnit:
    """The repeat has no formula, or is not the one that the method names."""

    is_unexpected: bool


@dataclass(frozen=True)
class UnsupportedShift:
    """The peaks are this ion only with a shift of the axis that the spacing does not support."""

    ion: NamedIon
    shift: Shift


@dataclass(frozen=True)
class RoughAxis:
    """The masses are known only to `tolerance_u`, which is too little to tell ends apart."""

    tolerance_u: float


@dataclass(frozen=True)
class UnconfirmedCation:
    """A series is this ion only with a cation for which there is no other evidence."""

    ion: NamedIon


@dataclass(frozen=True)
class OtherIsotopes:
    """A series has the mass of this ion, but the named species do not explain its peaks."""

    ion: NamedIon


@dataclass(frozen=True)
class PotassiumForSodium:
    """A series is either this ion, or a stronger and unnamed series with K in place of Na."""

    ion: NamedIon


@dataclass(frozen=True)
class NotToldApart:
    """Two ions lie `gap_u` apart at `mass_u`, which is too little for this spectrum."""

    one: NamedIon
    other: NamedIon
    gap_u: float
    mass_u: float


@dataclass(frozen=True)
class OverlappedByOthers:
    """The product's peaks overlap those of a series that is no named species."""


@dataclass(frozen=True)
class TakenFor:
    """Peaks were counted as `ion`, although `other` weighs the same with `other_cation`."""

    ion: NamedIon
    other: str
    other_cation: str


Reason = (
    NoSeries
    | UnknownUnit
    | UnsupportedShift
    | RoughAxis
    | UnconfirmedCation
    | OtherIsotopes
    | PotassiumForSodium
    | NotToldApart
    | OverlappedByOthers
)
