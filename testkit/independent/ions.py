"""The ions of a sample, with uneven heights and slightly distorted isotope ratios."""

from dataclasses import dataclass, fields

import numpy as np

from testkit.independent.isotopes import (
    AVERAGE_U,
    ELECTRON_MASS_U,
    MONOISOTOPIC_U,
    atoms,
    patterns,
)

NO_SERIES = -1


@dataclass(frozen=True)
class Ions:
    """One row for each ion. `isotope_mz` and `isotope_share` have one column for each isotope."""

    amount: np.ndarray
    mz: np.ndarray  # of the average mass
    monoisotopic_mz: np.ndarray
    isotope_mz: np.ndarray
    isotope_share: np.ndarray
    charge: np.ndarray
    chains: np.ndarray
    series: np.ndarray  # an index into the sample's series, or NO_SERIES

    def __getitem__(self, rows):
        return Ions(*(getattr(self, column.name)[rows] for column in fields(self)))

    @property
    def spread(self):
        """The standard deviation in m/z of each isotope envelope."""
        return np.sqrt((self.isotope_share * (self.isotope_mz - self.mz[:, None]) ** 2).sum(1))

    def peaks(self):
        """The m/z and amount of every isotope peak."""
        present = self.isotope_share > 2e-5
        return self.isotope_mz[present], (self.amount[:, None] * self.isotope_share)[present]


def joined(parts):
    return Ions(*(np.concatenate([getattr(p, c.name) for p in parts]) for c in fields(Ions)))


def make_ions(rng, compositions, amounts, charge=1, chains=1, series=NO_SERIES, tilt=0.0):
    """Ions from rows of atom counts, cations included.

    Isotope peaks scatter by 1.5 %, and fall by `tilt` for each standard deviation of the envelope,
    as after a detector's dead time.
    """
    masses, shares = patterns(compositions)
    average = compositions @ AVERAGE_U
    offset = masses - average[:, None]
    offset /= np.sqrt((shares * offset**2).sum(1, keepdims=True)) + 0.1
    shares = shares * np.exp(rng.normal(0, 0.015, shares.shape) - tilt * offset.clip(-4, 4))
    return Ions(
        np.asarray(amounts, float),
        average / charge - ELECTRON_MASS_U,
        compositions @ MONOISOTOPIC_U / charge - ELECTRON_MASS_U,
        masses / charge - ELECTRON_MASS_U,
        shares / shares.sum(1, keepdims=True),
        *(np.full(len(average), value) for value in (charge, chains, series)),
    )


def ionise(rng, sample, scatter):
    """The ions of every series; each one's amount scatters by the relative `scatter`."""
    tilt, parts = rng.uniform(-0.02, 0.07), []
    for index, series in enumerate(sample):
        for backbone, amounts, charge, chains in _forms(series):
            compositions = backbone + chains * atoms(series.ends) + charge * atoms(series.cation)
            amounts = series.share * amounts * np.exp(rng.normal(0, scatter, len(amounts)))
            parts.append(make_ions(rng, compositions, amounts, charge, chains, index, tilt))
    return joined(parts)


def _forms(series):
    """Atom counts of the units, amounts, charge and chains of each form in which a series flies."""
    units = np.array([atoms(unit) for unit in series.units])
    backbone, amounts = series.counts @ units, series.amounts / series.amounts.sum()
    size = backbone @ AVERAGE_U
    size /= amounts @ size
    odds = {z: share * size ** (series.charge_bias * z) for z, share in series.charges.items()}
    for charge, odd in odds.items():
        yield backbone, (1 - series.cluster_share) * amounts * odd / sum(odds.values()), charge, 1
    if series.cluster_share:
        lengths = np.bincount(series.counts[:, 0], amounts)
        pairs = np.convolve(lengths, lengths)
        n = np.flatnonzero(pairs > 1e-4 * pairs.max())
        yield n[:, None] * units, series.cluster_share * pairs[n], 1, 2
