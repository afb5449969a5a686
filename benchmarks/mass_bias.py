"""Q/k0 from simulated raw spectra: its error, and whether its uncertainty covers that."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import tofwatch
from processing.errors import TofwatchError
from processing.simulation.blends import GAIN, INSTRUMENT, M0, Q_OVER_K0, write_blends
from processing.workflows.mass_bias.blends import BiasFit, fit_bias
from processing.workflows.mass_bias.inputs import Spots, read_blends

CASES = {  # tailing in peak widths, and the share of the usual signal
    "symmetric peaks": (0.0, 1.0),
    "half the signal": (0.0, 0.5),
    "tails of half a width": (0.5, 1.0),
    "tails of one width": (1.0, 1.0),
    "tails of two widths": (2.0, 1.0),
}


def fit(folder: Path, seed: int, tailing: float, signal: float) -> BiasFit:
    """The stocks are exact, so nothing is allowed for their weighing."""
    instrument = replace(INSTRUMENT, tailing=tailing)
    table = write_blends(folder, np.random.default_rng(seed), instrument, signal * GAIN)
    method = tofwatch.load_method({"polymer": {"repeat": "C8H8", "cations": ["Ag"]}})
    return fit_bias(read_blends(table, Spots(method), "ab"), M0, 0.0)


def main(seeds: int) -> None:
    print("| Case | Not determined | Worst error | Mean u | Within 2 u |\n|---|---|---|---|---|")
    for label, (tailing, signal) in CASES.items():
        found = []
        for seed in range(seeds):
            with tempfile.TemporaryDirectory() as folder:
                try:
                    bias = fit(Path(folder), seed, tailing, signal).mass_bias
                except TofwatchError:
                    continue
            if bias:
                found.append((bias.q_over_k0 - Q_OVER_K0, bias.q_over_k0_uncertainty))
        cells = ["", "", ""]
        if found:
            error, uncertainty = np.abs(np.array(found) / Q_OVER_K0).T
            covered = f"{np.count_nonzero(error < 2 * uncertainty)} of {len(found)}"
            cells = [f"{error.max():.1%}", f"{uncertainty.mean():.1%}", covered]
        print(f"| {label} | {seeds - len(found)} of {seeds} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 8)
