"""A simulated spectrum from a few choices, as the command line and the Python API offer them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from processing.errors import SettingsError
from processing.model.copolymer import Topology
from processing.model.spectrum import Mode
from processing.simulation import model, render
from processing.simulation.copolymer import CopolymerChains
from processing.simulation.model import BaselineShape, Chains, Instrument

RESOLUTIONS: dict[Mode, float] = {"reflector": 10_000, "linear": 800}
VISIBLE = 1e-5  # of the most abundant oligomer
BLANK_HEIGHT = 2000.0  # of the matrix peaks on a spot with no polymer, in counts


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The `series` on a spot, and an instrument whose range holds them. Heights are in counts.

    With a `comonomer` each series is a copolymer, of which `fraction_a` is the molar fraction of
    its own repeat unit.
    """

    series: tuple[Chains, ...]
    comonomer: str | None
    topology: Topology
    fraction_a: float
    mode: Mode
    resolution: float | None
    points: int
    height: float
    baseline: BaselineShape
    baseline_level: float
    noise: float
    pickup_mhz: float | None
    matrix_peaks: int

    def __post_init__(self) -> None:
        numbers = [self.resolution or 1, self.height, self.baseline_level, self.noise]
        numbers += [value for each in self.series for value in (each.m_n, each.dispersity)]
        if not np.isfinite([*numbers, self.pickup_mhz or 0]).all():
            raise SettingsError("every number must be finite")

    @property
    def sample(self) -> str:
        """A name for the sample, such as "C2H4O-2000"."""
        first = self.series[0]
        if self.comonomer:
            return f"{self.topology}-{first.m_n:.0f}"
        return f"{first.unit.hill}-{first.m_n:.0f}" if self.height else "blank"

    @cached_property
    def instrument(self) -> Instrument:
        """One that measures from half the lightest visible ion to beyond the heaviest."""
        ions = (each.ions() for each in self.series)
        visible = np.concatenate([mz[share > VISIBLE * share.max()] for mz, share in ions])
        return Instrument(
            mode=self.mode,
            mz_min=max(0.5 * float(visible.min()), 50.0),
            mz_max=1.2 * float(visible.max()),
            points=self.points,
            resolution=self.resolution or RESOLUTIONS[self.mode],
            noise=self.noise,
            pickup=(model.Pickup(self.pickup_mhz, 3 * self.noise),) if self.pickup_mhz else (),
        )

    def simulate(self, rng: np.random.Generator) -> render.Simulated:
        """One spot, with matrix peaks and noise of its own."""
        peaks = model.matrix_peaks(rng, self.matrix_peaks, self.height or BLANK_HEIGHT)
        spot = model.Spot(self._chains, self.height, peaks, self.baseline, self.baseline_level)
        return render.simulate(spot, self.instrument, rng)

    @cached_property
    def _chains(self) -> tuple[Chains | CopolymerChains, ...]:
        second = self.comonomer
        return tuple(self._copolymer(each, second) if second else each for each in self.series)

    def _copolymer(self, chains: Chains, comonomer: str) -> CopolymerChains:
        # Two uncoupled blocks together are about half as disperse as each.
        each = 2 * chains.dispersity - 1 if self.topology == "block" else chains.dispersity

        def of_length(units: float) -> CopolymerChains:
            means = self.fraction_a * units, (1 - self.fraction_a) * units
            ions = chains.end_groups, chains.cation, chains.share
            return CopolymerChains(
                chains.repeat, comonomer, self.topology, means, (each, each), *ions
            )

        single = of_length(1)
        unit_u = np.dot(single.means, [unit.average_mass for unit in single.units])
        return of_length((chains.m_n - single.ends.average_mass) / float(unit_u))
