"""The baseline experiment of Wallace and Guttman (2002), Appendix B, on a simulated PEG."""

import numpy as np

from processing.chemistry.cations import find_cation
from processing.preprocess.mass_grid import to_mass_grid
from processing.preprocess.sampling import recover_trace
from processing.simulation.model import Chains, Instrument, Spot
from testkit import cases

# The paper gives neither range nor resolution. This range puts the mean of a constant baseline at
# the polymer's Mn, as its Table 2 implies.
INSTRUMENT = Instrument(mz_min=780, mz_max=2150, points=30_000, resolution=3000)
PEG = Chains("PEG", 1401, 1.0167)


def experiment(shape, level):
    """Mn, Mw and Mz of the whole trace with its baseline left in, and from the default analysis."""
    spot = Spot((PEG,), 800, baseline=shape, baseline_level=level)
    grid = to_mass_grid(recover_trace(cases.measure(spot, INSTRUMENT, None)))
    sums = np.array([grid.values @ grid.mz**power for power in range(4)])
    found = cases.analyze(spot, INSTRUMENT, np.random.default_rng(level)).distribution
    cation = (
        find_cation(PEG.cation).average_mass if found.basis == "neutral" else 0
    )  # the paper keeps it
    return sums[1:] / sums[:-1], np.array([found.m_n, found.m_w, found.m_z]) + cation
