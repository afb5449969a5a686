"""Three typical simulated samples of full size."""

from dataclasses import replace

import numpy as np

from processing.simulation.model import Chains, Instrument, Spot, matrix_peaks
from processing.simulation.render import simulate

POINTS = 200_000
SAMPLES = {
    "PEG 2000 with Na and K, reflector": (
        (Chains(), Chains(cation="K", share=0.4)),
        Instrument(),
    ),
    "PS 3000, reflector": (
        (Chains("PS", 3000, 1.06, "C4H10", "Ag"),),
        Instrument(mz_min=400, mz_max=8000),
    ),
    "PMMA 10,000, linear": (
        (Chains("PMMA", 10_000, 1.03, "H2", "Na"),),
        Instrument("linear", 1000, 20_000, resolution=1000),
    ),
}


def simulate_sample(name, seed, points=POINTS):
    (chains, instrument), rng = SAMPLES[name], np.random.default_rng(seed)
    spot = Spot(chains, peaks=matrix_peaks(rng, 12, 5000))
    return simulate(spot, replace(instrument, points=points), rng)
