"""Peak lists picked from a measured profile, in the ways that people and their programs do it."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, minimum_filter1d, uniform_filter1d
from scipy.signal import find_peaks


@dataclass(frozen=True)
class Picker:
    """`blur_u` merges what is closer, and `threshold` is a share of the tallest oligomer."""

    blur_u: float
    threshold: float
    decimals: int
    centroids: bool  # else the m/z of the tallest sample
    areas: bool  # else heights
    noise_peaks: int  # at random m/z, besides those of the spectrum's own noise


def draw_picker(rng, blurs_u):
    return Picker(
        blur_u=float(rng.choice(blurs_u) * rng.uniform(0.7, 1.4)),
        threshold=float(10 ** rng.uniform(-3.3, -1.3)),
        decimals=int(rng.choice([0, 1, 2, 3, 4])),
        centroids=bool(rng.integers(2)),
        areas=bool(rng.integers(2)),
        noise_peaks=int(rng.choice([0, 0, 300, 4000])),
    )


def pick(mz, intensity, picker, rng, above_mz=0.0):
    """The m/z and intensities of the list. The tallest oligomer lies above `above_mz`."""
    step = float(np.median(np.diff(mz)))
    sigma = max(picker.blur_u / step, 0.5)
    smooth = gaussian_filter1d(intensity, sigma)
    window = int(60 / step)
    net = smooth - uniform_filter1d(minimum_filter1d(smooth, window), window)
    least = picker.threshold * net[mz > above_mz].max()
    tops, _ = find_peaks(net, height=least, prominence=least, wlen=window, distance=2 * sigma + 1)
    rows = (tops[:, None] + np.arange(-int(2 * sigma) - 1, int(2 * sigma) + 2)).clip(0, len(mz) - 1)
    own = np.maximum(net[rows], 0)
    at = (mz[rows] * own).sum(axis=1) / own.sum(axis=1) if picker.centroids else mz[tops]
    amount = own.mean(axis=1) if picker.areas else net[tops]
    at = np.append(at, rng.uniform(mz[0], mz[-1], picker.noise_peaks))
    noise = min(least, 0.005 * net[mz > above_mz].max())
    amount = np.append(amount, noise * (1 + rng.exponential(0.3, picker.noise_peaks)))
    order = np.argsort(at)
    return at[order].round(picker.decimals), amount[order]


def coarsened(mz, intensity, every, kept, decimals):
    """A profile with one row in `every`, of which the tallest share is `kept`, with m/z rounded."""
    mz, intensity = mz[::every], intensity[::every]
    above = intensity > np.quantile(intensity, 1 - kept) if kept < 1 else slice(None)
    return mz[above].round(decimals), intensity[above]
