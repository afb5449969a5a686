"""Six polystyrene standards, apart and blended, under strong mass discrimination."""

from pathlib import Path

import numpy as np

from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file

MASSES = np.array([1200.0, 2800, 5500, 10000, 18000, 37000])  # Mn in u, as in Staal 2005, 4.2
WEIGHTS = np.array([1.0, 1.5, 2, 2, 1.5, 1])
DISPERSITY = 1.02
BIAS = 0.8  # the response falls as M to this power, also within a fraction; 15-fold in all
M_N = float(WEIGHTS.sum() / (WEIGHTS / MASSES).sum())
M_W = float(DISPERSITY * WEIGHTS @ MASSES / WEIGHTS.sum())


def write_example(folder: Path) -> str:
    """Save the spectra of each fraction and of their blend, and their table of weights.

    Returns a phrase with the true Mn and Mw.
    """
    rng = np.random.default_rng(1)
    shares = WEIGHTS / MASSES ** (1 + BIAS)
    shape = 1 / (DISPERSITY - 1)  # a power of M lowers a Schulz distribution's shape by as much
    chains = [
        Chains("PS", m * (1 - BIAS / shape), 1 + 1 / (shape - BIAS), "C4H10", "Ag", s)
        for m, s in zip(MASSES, shares / shares.sum(), strict=True)
    ]
    spots = {f"f{n}.txt": (each,) for n, each in enumerate(chains, start=1)}
    for name, on_spot in (spots | {"whole.txt": tuple(chains)}).items():
        low, high = on_spot[0].m_n / 4, on_spot[-1].m_n * 2.2
        instrument = Instrument("linear", low, high, 30_000, 600.0)
        spot = Spot(on_spot, height=2000.0 if len(on_spot) == 1 else 50_000.0)
        (folder / name).write_bytes(text_file(simulate(spot, instrument, rng)))
    rows = "".join(f"{name},{weight}\n" for name, weight in zip(spots, WEIGHTS, strict=True))
    (folder / "fractions.csv").write_text(f"spectrum,weight (mg)\n{rows}")
    return f"the blend has Mn {M_N:.0f} and Mw {M_W:.0f} u"
