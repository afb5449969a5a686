"""Families of peak shape, as functions of the offset in peak widths and a strength from 0 to 1."""

import numpy as np
from scipy.special import log_ndtr

POINTS_PER_WIDTH = 10
REACH_WIDTHS = 15
FWHM_PER_SIGMA = 2.3548


def gaussian(x):
    return np.exp(-0.5 * (FWHM_PER_SIGMA * x) ** 2)


def exponentially_modified(x, strength):
    """A Gaussian with a trailing tail whose time constant is 0.3 to 2.3 standard deviations."""
    z, tau = FWHM_PER_SIGMA * x, 0.3 + 2 * strength
    return np.exp(log_ndtr(z - 1 / tau) - z / tau)


def pseudo_voigt(x, strength):
    """A Gaussian with up to 60 % of a Lorentzian, whose far wings are damped."""
    lorentzian = np.exp(-((x / 8) ** 2)) / (1 + 4 * x**2)
    return (1 - 0.6 * strength) * gaussian(x) + 0.6 * strength * lorentzian


def split_gaussian(x, strength):
    """Two half Gaussians, the trailing one 0.8 to 2.2 times as wide."""
    return gaussian(np.where(x > 0, x / (0.8 + 1.4 * strength), x))


SHAPES = (exponentially_modified, pseudo_voigt, split_gaussian)


def kernel(shape, strength):
    """The shape with unit area and unit width at half height, `POINTS_PER_WIDTH` to a width.

    The centroid of its upper half is in the middle, which is where a calibration puts a peak.
    """
    x = np.linspace(-4, 4, 801)
    y = shape(x, strength)
    top = y >= y.max() / 2
    width, centre = np.ptp(x[top]), np.average(x[top], weights=y[top])
    reach = REACH_WIDTHS * POINTS_PER_WIDTH
    values = shape(centre + width * np.arange(-reach, reach + 1) / POINTS_PER_WIDTH, strength)
    return values / values.sum()
