"""Copolymer chains of four topologies."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from processing.chemistry.formula import Formula
from processing.chemistry.repeat_units import find_repeat_unit, repeat_library
from processing.model.copolymer import Topology
from processing.model.method import Method, Polymer
from processing.numerics.arrays import Floats

GRADIENT_SWING = 0.6  # of the chance of adding A, from a chain's start to its mean length


@dataclass(frozen=True)
class CopolymerChains:
    """One series of a copolymer. `means` are the mean numbers of A and of B in a chain.

    A block copolymer has a dispersity for each block; the others use the first for the whole chain.
    `kappa` is Stockmayer's: the variance of the composition over that of pure chance.
    """

    repeat: str = "PEG"
    comonomer: str = "PPG"
    topology: Topology = "block"
    means: tuple[float, float] = (23.3, 28.6)
    dispersities: tuple[float, float] = (1.16, 1.02)
    end_groups: str = "H2O"
    cation: str = "Na"
    share: float = 1.0
    kappa: float = 1.0

    @property
    def units(self) -> tuple[Formula, Formula]:
        """The formulas of the units A and B."""
        library = repeat_library({})
        a, b = (find_repeat_unit(each, library) for each in (self.repeat, self.comonomer))
        return a.formula, b.formula

    @property
    def ends(self) -> Formula:
        """The formula of both ends."""
        polymer = Polymer(self.repeat, self.comonomer)
        return Method(polymer=polymer).read_ends(self.end_groups).reduced

    def matrix(self) -> Floats:
        """The fraction of chains by their numbers of A and of B."""
        if self.topology == "block":
            return np.outer(
                *(_lengths(*each) for each in zip(self.means, self.dispersities, strict=True))
            )
        mean, fraction = sum(self.means), self.means[0] / sum(self.means)
        by_length = _lengths(mean, self.dispersities[0])
        a, b = np.indices((len(by_length),) * 2)
        length = np.minimum(a + b, len(by_length) - 1)
        if self.topology == "alternating":
            weight = (np.abs(a - b) <= 1) * 1.0
        else:  # Stockmayer's Gaussian in the composition (Staal 2005, equation 6.28)
            swing = GRADIENT_SWING * (self.topology == "gradient")
            chance = np.clip(
                fraction + swing * (0.5 - np.arange(len(by_length)) / mean), 0.02, 0.98
            )
            expected, variance = (
                np.append(0, np.cumsum(each))[length] for each in (chance, chance * (1 - chance))
            )
            weight = np.exp(-((a - expected) ** 2) / (2 * self.kappa * variance + 1e-9))
        weight *= a + b < len(by_length)
        matrix = (
            weight * (by_length / (np.bincount(length.ravel(), weight.ravel()) + 1e-300))[length]
        )
        return np.asarray(matrix / matrix.sum())


def _lengths(mean: float, dispersity: float) -> Floats:
    """A Schulz distribution over whole numbers of units, from none up."""
    law = stats.gamma(1 / (dispersity - 1), scale=mean * (dispersity - 1))
    density = law.pdf(np.arange(1, int(law.ppf(1 - 1e-5)) + 2))
    return np.append(0, density / density.sum())
