"""Write the simulated inputs of docs/sec.md and docs/fractions.md, and print their truth."""

import sys
from pathlib import Path

import numpy as np

from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file

MASSES = np.array([1200.0, 2800, 5500, 10000, 18000, 37000])
WEIGHTS = np.array([1.0, 1.5, 2, 2, 1.5, 1])
DISPERSITY = 1.02
BIAS = 0.8  # the response falls as M to this power, also within a fraction; 15-fold in all


def write_fractions(folder: Path) -> tuple[float, float]:
    """Six polystyrenes, apart and blended. Returns the blend's Mn and Mw."""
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
    return float(WEIGHTS.sum() / (WEIGHTS / MASSES).sum()), float(
        DISPERSITY * WEIGHTS @ MASSES / WEIGHTS.sum()
    )


def write_sec(folder: Path) -> tuple[float, float]:
    """0.2 mg of a log-normal polystyrene on a curved column. Returns its Mn and Mw."""
    rng, k, a, sigma = np.random.default_rng(2), 1.4e-4, 0.7, 0.25
    column = np.polynomial.Polynomial([4.3, -0.3, 0.0, -0.0008], domain=[19, 21])

    def grams_per_ml(volume: np.ndarray) -> np.ndarray:
        density = np.exp(-(((column(volume) - 4.3) / sigma) ** 2) / 2) / sigma / np.sqrt(2 * np.pi)
        return np.asarray(2e-4 * density * -column.deriv()(volume))

    volume = np.linspace(14, 26, 1201)
    reduced = k * 10 ** (a * column(volume + 0.42)) * grams_per_ml(volume + 0.42) * 100
    scattered = 2e-7 * 10 ** column(volume + 0.54) * grams_per_ml(volume + 0.54)
    traces = [
        each + each.max() * (0.1 + 0.001 * volume + rng.normal(0, 5e-4, len(volume)))
        for each in (grams_per_ml(volume), reduced + reduced**2 / 3, scattered)
    ]
    header = "volume,concentration,specific_viscosity,rayleigh_ratio"
    np.savetxt(folder / "run.csv", np.column_stack([volume, *traces]), "%.7g", ",", header=header)
    rows = "".join(f"{v:.3f},{10 ** column(v):.0f},{k},{a}\n" for v in np.linspace(14.5, 25, 12))
    (folder / "standards.csv").write_text(f"volume,mass,k,a\n{rows}")
    spread = float(np.exp((sigma * np.log(10)) ** 2 / 2))
    return 10**4.3 / spread, 10**4.3 * spread


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir(parents=True, exist_ok=True)
    print("blend: Mn {:.0f}, Mw {:.0f}".format(*write_fractions(target)))
    print("chromatogram: Mn {:.0f}, Mw {:.0f}".format(*write_sec(target)))
