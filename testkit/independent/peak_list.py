"""From ions to the list of centroids that a peak picker would export."""

from dataclasses import dataclass
from typing import Literal

import numpy as np


@dataclass(frozen=True)
class Picking:
    """Which masses are listed, with how many noise peaks and decimals. Intensities are areas."""

    masses: Literal["isotopes", "monoisotopic", "average"] = "isotopes"
    noise_peaks: int = 0
    decimals: int = 4


LISTING_THRESHOLD = 3.0  # in standard deviations of the noise


def pick_peaks(rng, instrument, ions, picking):
    """The m/z and areas listed for ions whose amounts are in standard deviations of the noise."""
    if picking.masses == "isotopes":
        mz, area = ions.peaks()
    else:
        mz, area = ions.mz if picking.masses == "average" else ions.monoisotopic_mz, ions.amount
    mz, area = _merged(instrument, instrument.read(mz[area > 0.1]), area[area > 0.1])
    area = area + rng.normal(0, np.sqrt(1 + 0.2 * area))
    listed = (area > LISTING_THRESHOLD) & (mz > instrument.mz[0]) & (mz < instrument.mz[-1])
    mz, area = mz[listed], area[listed]
    mz = mz + instrument.width(mz) * rng.normal(0, np.hypot(0.015, 0.5 / area))
    mz = np.r_[mz, rng.choice(instrument.mz, picking.noise_peaks, replace=False)]
    area = np.r_[area, LISTING_THRESHOLD + rng.exponential(1.0, picking.noise_peaks)]
    mz, area = _merged(instrument, mz, area)
    mz, row = np.unique(mz.round(picking.decimals), return_inverse=True)
    return mz, np.round(np.bincount(row, area) * rng.uniform(5, 100), 1)


def _merged(instrument, mz, area):
    """Peaks in order of m/z, those that the instrument does not separate taken as one."""
    order = np.argsort(mz)
    mz, area = mz[order], area[order]
    group = np.cumsum(np.diff(mz, prepend=-np.inf) > 0.8 * instrument.width(mz)) - 1
    total = np.bincount(group, area)
    return np.bincount(group, mz * area) / total, total
