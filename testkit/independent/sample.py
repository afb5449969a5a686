"""What is on the target: series of chains, their lengths, and the ways in which they ionise."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import gammaln

from testkit.independent.chemistry import cation_for, ends_for, pick
from testkit.independent.isotopes import mass


@dataclass(frozen=True)
class Series:
    """Chains with one pair of ends and one kind of cation.

    `counts` is (chains, units) and `amounts` is (chains,). `share` is relative to the other series.
    `charges` gives the share of each charge; at `charge_bias` 0 it is the same for every length,
    and above 0 longer chains take more charges. `cluster_share` of the ions are two chains on one
    cation. `metastable_share` more ions decay in flight and appear `metastable_loss_u` lower.
    """

    units: tuple[str, ...]
    ends: str
    cation: str
    counts: np.ndarray
    amounts: np.ndarray
    share: float = 1.0
    charges: dict[int, float] = field(default_factory=lambda: {1: 1.0})
    charge_bias: float = 0.0
    cluster_share: float = 0.0
    metastable_share: float = 0.0
    metastable_loss_u: float = 0.0


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def length_distribution(rng, mean, dispersity):
    """The share of chains with 0, 1, 2... units: Schulz-Zimm, log-normal or Gaussian."""
    variance = dispersity - 1
    n = np.arange(1, mean * (1 + 8 * np.sqrt(variance)) + 3)
    logarithm = pick(
        rng,
        (
            (1 / variance - 1) * np.log(n) - n / (mean * variance),
            -((np.log(n / mean) + np.log(dispersity) / 2) ** 2) / (2 * np.log(dispersity))
            - np.log(n),
            -((n / mean - 1) ** 2) / (2 * variance),
        ),
        (2, 2, variance < 0.06),
    )
    shares = np.r_[0.0, np.exp(logarithm - logarithm.max())]
    return shares / shares.sum()


def most_probable(ratio):
    """Flory's distribution: each chain is `ratio` times as common as the next shorter one."""
    return np.r_[0.0, ratio ** np.arange(np.log(1e-6) / np.log(ratio))] * (1 - ratio)


def mixed(first, second, second_share):
    """The weighted sum of two distributions of length."""
    shares = np.zeros(max(len(first), len(second)))
    shares[: len(first)] += (1 - second_share) * first
    shares[: len(second)] += second_share * second
    return shares


def homopolymer(rng, unit, m_n=None, *, dispersity=None, lengths=None, **fields):
    """A series of about `m_n` u, or with the given shares of `lengths`. The rest is drawn."""
    if lengths is None:
        mean = max(m_n / mass(unit), 7.0)
        # A standard deviation under 1.5 units leaves too few oligomers for an ordinary sample.
        dispersity = max(dispersity or 1 + log_uniform(rng, 0.012, 0.1), 1 + (1.5 / mean) ** 2)
        lengths = length_distribution(rng, mean, dispersity)
    fields = {"ends": ends_for(rng, unit), "cation": cation_for(rng, unit)} | fields
    n = np.flatnonzero(lengths > 2e-5 * lengths.max())
    return Series((unit,), counts=n[:, None], amounts=lengths[n], **fields)


def copolymer(rng, units, shares, **fields):
    """A series in which `shares[a, b]` of the chains have a of one unit and b of the other."""
    fields = {"ends": ends_for(rng, units[0]), "cation": "Na"} | fields
    counts = np.argwhere(shares > 5e-4 * shares.max())
    return Series(tuple(units), counts=counts, amounts=shares[tuple(counts.T)], **fields)


def random_composition(lengths, fraction_a):
    """Shares of (a, b) where each unit is the first one with probability `fraction_a`."""
    a, b = np.indices((len(lengths), len(lengths)))
    ways = gammaln(a + b + 1) - gammaln(a + 1) - gammaln(b + 1)
    binomial = np.exp(ways + a * np.log(fraction_a) + b * np.log1p(-fraction_a))
    return np.r_[lengths, np.zeros(len(lengths))][a + b] * binomial
