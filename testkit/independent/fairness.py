"""Conditions under which an expert could read the truth from the spectrum alone."""

from itertools import combinations, product

import numpy as np
from scipy.special import erf

from testkit.independent.isotopes import mass
from testkit.independent.shapes import FWHM_PER_SIGMA

SMALLEST_SHARE = 0.05  # of the ions, for any series
SMALLEST_SNR = 8.0  # of the tallest peak of any series
VISIBLE_SNR = 5.0  # of at least FEWEST_OLIGOMERS peaks of any series
FEWEST_OLIGOMERS = 4
HIDDEN_M_N = 0.007  # the relative change of Mn when what lies below the noise is left out
SEPARATE_SHARE = 0.6  # of a series' ions, which stand clear of the other series


class UnfairError(Exception):
    """The sample as drawn has no answer that its spectrum shows, and is to be drawn again."""


def require(condition, what):
    if not condition:
        raise UnfairError(what)


def envelope_width(ions, instrument):
    """The full width at half height of each isotope envelope, in m/z."""
    return np.hypot(FWHM_PER_SIGMA * ions.spread, instrument.width(ions.mz))


def distance_to_multiple(value, period):
    return abs((value + period / 2) % period - period / 2)


def check_chemistry(sample):
    """No unit or series may be mistaken for a multiple or a fraction of another."""
    units = dict.fromkeys(unit for series in sample for unit in series.units)
    for a, b in combinations(map(mass, units), 2):
        gap = min(abs(i * a - j * b) for i, j in product(range(1, 4), repeat=2))
        require(gap > 1.5, "units in no simple ratio")
    for a, b in combinations(sample, 2):
        if a.units == b.units:
            gap = mass(a.ends) + mass(a.cation) - mass(b.ends) - mass(b.cation)
            require(distance_to_multiple(gap, mass(a.units[0]) / 2) > 1.5, "series set apart")
            for short, long in ((a, b), (b, a)):
                gap = (
                    2 * mass(short.ends) + mass(short.cation) - mass(long.ends) - mass(long.cation)
                )
                if _mean_length(long) > 1.6 * _mean_length(short):
                    require(distance_to_multiple(gap, mass(a.units[0])) > 1.5, "no cluster's mass")
    for series in sample:
        repeat = mass(series.units[0])
        if series.cluster_share:
            require(distance_to_multiple(mass(series.ends), repeat) > 1.5, "clusters set apart")
        if series.metastable_share:
            require(distance_to_multiple(series.metastable_loss_u, repeat) > 10, "decay set apart")


def _mean_length(series):
    return np.average(series.counts.sum(1), weights=series.amounts)


def check_separation(sample, ions, instrument):
    """Oligomers are resolved, series stand apart, and no large peak is cut by the range's end."""
    width, share = envelope_width(ions, instrument), ions.amount / ions.amount.sum()
    read = instrument.read(ions.mz)
    cut = np.minimum(read - instrument.mz[0], instrument.mz[-1] - read) < 2 * width
    require(share[cut].sum() < 0.003, "whole peaks at the ends of the range")
    for index, series in enumerate(sample):
        own = ions.series == index
        require(share[own].sum() >= SMALLEST_SHARE, "a share that counts")
        crowding = (width * ions.charge)[own] / min(map(mass, series.units))
        require(np.average(crowding, weights=share[own]) < 0.4, "resolved oligomers")
        near = np.abs(ions.mz[own, None] - ions.mz[~own]) < 0.7 * (width[own, None] + width[~own])
        clear = near @ share[~own] < 0.1 * share[own]
        require(np.average(clear, weights=share[own]) > SEPARATE_SHARE, "separate series")


def check_visibility(sample, ions, snr, floor):
    """`snr` is each ion's height over the noise; signal below `floor` times the noise is lost."""
    for index in range(len(sample)):
        own = snr[ions.series == index]
        require(own.max() >= max(SMALLEST_SNR, 4 * floor), "a series above the noise")
        require((own >= VISIBLE_SNR).sum() >= FEWEST_OLIGOMERS, "enough oligomers")
    seen = ions.amount * erf(np.sqrt(np.log(np.maximum(snr / floor, 1))))
    whole, visible = (a @ (ions.mz * ions.charge) / (a @ ions.chains) for a in (ions.amount, seen))
    require(abs(visible / whole - 1) < HIDDEN_M_N, "a distribution above the noise")
