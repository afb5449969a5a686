"""A table of peaks, picked from a profile or read from a list."""

from dataclasses import dataclass, fields

import numpy as np

from processing.numerics.arrays import Floats, Indices, Mask


@dataclass(frozen=True)
class Peaks:
    """Peaks in ascending `mz`, with areas in counts and full widths at half height in u.

    `asymmetry` is the trailing over the leading half width at an eighth of the height. A peak list
    that was read from a file has NaN for what it does not give.
    """

    mz: Floats
    area: Floats
    width_u: Floats
    snr: Floats
    asymmetry: Floats

    def __len__(self) -> int:
        return len(self.mz)

    def __getitem__(self, which: Mask | Indices) -> "Peaks":
        return Peaks(*(getattr(self, each.name)[which] for each in fields(self)))

    @classmethod
    def from_list(cls, mz: Floats, intensity: Floats) -> "Peaks":
        """The peaks of a peak list, with its intensities as their areas."""
        unknown = np.full(len(mz), np.nan)
        return cls(mz, intensity, unknown, unknown, unknown)[np.argsort(mz)]

    def nearest(self, mz: Floats) -> Indices:
        """The index of the peak closest to each m/z."""
        return np.searchsorted(0.5 * (self.mz[1:] + self.mz[:-1]), mz)
