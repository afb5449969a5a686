"""The `copolymer` of a result. These names are a public interface, as those in result.py are."""

from typing import Literal

from processing.model.record import Record

Topology = Literal["block", "random", "gradient", "alternating"]


class CopolymerUnit(Record, frozen=True):
    """One of a copolymer's two repeat units, with its mass in u."""

    mass: float
    formula: str | None
    name: str | None


class Lag(Record, frozen=True):
    """A peak of the autocorrelation at `lag` u: the difference of `n` units of A and `m` of B."""

    n: int
    m: int
    lag: float
    correlation: float


class CopolymerEnds(Record, frozen=True):
    """End groups and a cation that were tried, and the share of the signal that they explain."""

    end_groups: str
    cation: str
    explained: float


class Species(Record, frozen=True):
    """The share of chains that have `a` units of A, `b` of B and these end groups."""

    a: int
    b: int
    end_groups: str
    share: float


class Curve(Record, frozen=True):
    """Points of `y` against `x`."""

    x: tuple[float, ...]
    y: tuple[float, ...]


class Copolymer(Record, frozen=True, kw_only=True):
    """The two units of a copolymer and its composition, or the `reason` why that is unknown."""

    a: CopolymerUnit
    b: CopolymerUnit
    lags: tuple[Lag, ...] = ()
    reason: str | None = None
    candidates: tuple[CopolymerEnds, ...] = ()
    explained: float | None = None
    ambiguous: float | None = None
    mass_error_ppm: float | None = None
    mean_a: float | None = None
    mean_b: float | None = None
    weight_mean_a: float | None = None
    weight_mean_b: float | None = None
    dispersity_a: float | None = None
    dispersity_b: float | None = None
    fraction_a: float | None = None
    weight_fraction_a: float | None = None
    pdr: float | None = None
    block_correlation: float | None = None
    random_correlation: float | None = None
    skewness: float | None = None
    topology: Topology | None = None
    drift: Curve | None = None
    block_lengths_a: Curve | None = None
    block_lengths_b: Curve | None = None
    chain_lengths: Curve | None = None
    compositions: Curve | None = None
    species: tuple[Species, ...] = ()
