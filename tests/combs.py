"""Signals with a known period, drawn without the product's simulator."""

import numpy as np

from processing.preprocess.mass_grid import MassGrid

START_MZ, STEP_U = 500.0, 0.5
MZ = START_MZ + STEP_U * (np.arange(15_000) + 0.5)


def comb(period_u, height=100.0, centre_mz=3500.0, spread_u=700.0, offset_u=0.0, sigma_u=2.0):
    """Gaussian peaks `period_u` apart under a Gaussian envelope."""
    distance = (MZ - offset_u + period_u / 2) % period_u - period_u / 2
    return height * np.exp(-0.5 * ((distance / sigma_u) ** 2 + ((MZ - centre_mz) / spread_u) ** 2))


def noisy(values, seed=0, noise=1.0):
    return MassGrid(START_MZ, STEP_U, np.random.default_rng(seed).normal(values + 0 * MZ, noise))
