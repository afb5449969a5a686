"""A demonstration plate: good spots, a blend, a failed reaction, and the usual bad spots."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from processing.model.time_calibration import Calibration
from processing.simulation.copolymer import CopolymerChains
from processing.simulation.model import Chains, Instrument, Peak, Pickup, Spot, matrix_peaks
from processing.simulation.render import Simulated, simulate

SPOTS = tuple(f"{row}{column}" for row in "ABCDEFGH" for column in range(1, 13))
REFLECTOR = Instrument()
LINEAR = Instrument("linear", 1000, 16_000, 60_000, 900, 0.3, Calibration(250.0, 650.0, -0.02))
PEG = Chains("PEG", 2000, 1.025)
AZIDE, ALCOHOL = (
    replace(PEG, end_groups="MeO/N3", share=0.55),
    replace(PEG, end_groups="MeO/OH", share=0.45),
)

SAMPLES: tuple[tuple[str, Spot, Instrument], ...] = (
    ("peg-2000", Spot((PEG, replace(PEG, cation="K", share=0.3))), REFLECTOR),
    ("ps-7000", Spot((Chains("PS", 7000, 1.04, "C4H10", "Ag"),)), LINEAR),
    ("empty-spot", Spot(), replace(REFLECTOR, pickup=(Pickup(100, 4),))),
    ("pmma-2500", Spot((Chains("PMMA", 2500, 1.04, "H2"),), 5000), REFLECTOR),
    ("peg-weak", Spot((PEG,), height=26), REFLECTOR),
    ("peg-azide", Spot((AZIDE, ALCOHOL), 3000), REFLECTOR),
    (
        "pcl-pmma-blend",
        Spot(
            (Chains("PCL", 2400, 1.04, "C7H8O"), Chains("PMMA", 2800, 1.03, "H2", share=0.7)), 4000
        ),
        REFLECTOR,
    ),
    ("pcl-6000", Spot((Chains("PCL", 6000, 1.06, "C7H8O"),), 4000), LINEAR),
    ("pdms-cut-off", Spot((Chains("PDMS", 4600, 1.03, "C6H18OSi2"),)), REFLECTOR),
    ("peg-2000", Spot((PEG,), 4000), REFLECTOR),
    (
        "ps-50k",
        Spot((Chains("PS", 50_000, 1.01, "C4H10", "Ag"),), 800),
        replace(LINEAR, mz_min=20_000, mz_max=90_000, resolution=150),
    ),
    ("ppg-2200", Spot((Chains("PPG", 2200, 1.03),), 3000), REFLECTOR),
    (
        "poloxamer",
        Spot((CopolymerChains(),), 3000),
        replace(REFLECTOR, mz_max=6000, points=160_000, resolution=15_000),
    ),
    ("protein", Spot(peaks=(Peak(5730, 9000), Peak(8560, 3000), Peak(12_350, 2000))), LINEAR),
)
# What a chemist would write in the plate sheet, for the samples of which there is something to say.
SHEET_COLUMNS = ("sample", "owner", "polymer", "ends", "cation", "product", "starting material")
SHEET_ROWS = (
    ("peg-2000", "Facility", "PEG", "H/OH", "", "", ""),
    ("peg-azide", "Synthesis", "PEG", "", "", "MeO/N3", "MeO/OH"),
    ("poloxamer", "Formulation", "PEG-b-PPG", "H/OH", "Na", "", ""),
    ("pcl-pmma-blend", "Formulation", "", "", "", "", ""),
)


def simulate_plate(seed: int) -> Iterator[tuple[str, str, Simulated]]:
    """Sample name, spot and trace, round and round the plate."""
    rng = np.random.default_rng(seed)
    for position, (name, spot, instrument) in zip(cycle(SPOTS), cycle(SAMPLES)):
        peaks = spot.peaks + matrix_peaks(rng, 12, 3000)
        varied = replace(spot, height=spot.height * rng.uniform(0.85, 1.15), peaks=peaks)
        yield name, position, simulate(varied, instrument, rng)
