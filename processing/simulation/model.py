"""What to simulate: the sample on the spot and the instrument that measures it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import stats

from processing.chemistry.cations import find_cation
from processing.chemistry.chain_ends import read_ends
from processing.chemistry.formula import Formula
from processing.chemistry.repeat_units import find_repeat_unit, repeat_library
from processing.errors import SettingsError
from processing.model.spectrum import Mode
from processing.model.time_calibration import Calibration
from processing.numerics.arrays import Floats
from processing.simulation.copolymer import CopolymerChains

BaselineShape = Literal["none", "constant", "linear", "exponential"]
TAIL_PROBABILITY = 1e-7  # chain lengths beyond this quantile are left out


@dataclass(frozen=True)
class Chains:
    """One series of a homopolymer. `m_n` is that of the neutral chains, in u."""

    repeat: str = "PEG"
    m_n: float = 2000.0
    dispersity: float = 1.03
    end_groups: str = "H2O"
    cation: str = "Na"
    share: float = 1.0
    shape: Literal["schulz", "lognormal"] = "schulz"

    @property
    def unit(self) -> Formula:
        """The formula of the repeat unit."""
        return find_repeat_unit(self.repeat, repeat_library({})).formula

    @property
    def ends(self) -> Formula:
        """The formula of both ends."""
        unit = find_repeat_unit(self.repeat, repeat_library({}))
        return read_ends(self.end_groups, unit, {}).reduced

    def number_fractions(self) -> tuple[Floats, Floats]:
        """Chain lengths and the fraction of chains that have each."""
        unit, ends = self.unit.average_mass, self.ends.average_mass
        if self.dispersity <= 1 or self.m_n < ends + 2 * unit:
            raise SettingsError(
                "a polymer needs a dispersity above 1 and an Mn of two units or more"
            )
        spread = self.dispersity - 1
        law = (
            stats.gamma(1 / spread, scale=self.m_n * spread)
            if self.shape == "schulz"
            else stats.lognorm(np.sqrt(np.log1p(spread)), scale=self.m_n / np.sqrt(self.dispersity))
        )
        low, high = (law.ppf([TAIL_PROBABILITY, 1 - TAIL_PROBABILITY]) - ends) / unit
        lengths = np.arange(max(np.floor(low), 1.0), np.ceil(high) + 1)
        density = law.pdf(lengths * unit + ends)
        return lengths, density / density.sum()

    def ions(self) -> tuple[Floats, Floats]:
        """Average m/z of each oligomer, and its share of the spot's polymer ions."""
        lengths, fractions = self.number_fractions()
        rest = self.ends.average_mass + find_cation(self.cation).average_mass
        return lengths * self.unit.average_mass + rest, self.share * fractions


@dataclass(frozen=True)
class Peak:
    """An isolated compound, such as a matrix cluster or a protein. `height` is in counts."""

    mz: float
    height: float


@dataclass(frozen=True)
class Pickup:
    """An oscillation that the electronics add; a damped one is ringing."""

    frequency_mhz: float
    amplitude: float
    decay_us: float = np.inf


@dataclass(frozen=True)
class Instrument:
    """A TOF analyser and its digitiser.

    `resolution` is m over the full width at half height. `tailing` is in such widths, and a
    negative one makes the peaks front.
    """

    mode: Mode = "reflector"
    mz_min: float = 500.0
    mz_max: float = 5000.0
    points: int = 100_000
    resolution: float = 10_000.0
    tailing: float = 0.0
    calibration: Calibration = Calibration(t0_ns=250.0, c1=1500.0, c2=-0.02)  # noqa: RUF009  (frozen)
    counts_per_ion: float = 1.0
    noise: float = 2.0
    noise_correlation: float = 0.5
    pickup: tuple[Pickup, ...] = ()


@dataclass(frozen=True)
class Spot:
    """The polymers, other peaks and baseline of one simulated spectrum, in counts.

    `height` is that of the tallest polymer peak, and `baseline_level` the mean baseline.
    """

    chains: tuple[Chains | CopolymerChains, ...] = ()
    height: float = 2000.0
    peaks: tuple[Peak, ...] = ()
    baseline: BaselineShape = "exponential"
    baseline_level: float = 20.0


def matrix_peaks(rng: np.random.Generator, count: int, height: float) -> tuple[Peak, ...]:
    """Peaks at random masses that thin out and shrink above m/z 300, the tallest near `height`."""
    mz = 300 + rng.exponential(250, count)
    heights = height * 10 ** rng.uniform(-1.5, 0, count) * np.exp(-(mz - 300) / 600)
    return tuple(Peak(float(m), float(h)) for m, h in zip(mz, heights, strict=True))
