"""Baselines: the experiment of Wallace and Guttman (2002), bare ones, and those under envelopes."""

import argparse

import numpy as np

from testkit import cases
from testkit.scoring.baselines import SHAPES, envelope_errors, experiment, gives_a_polymer

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--envelopes", type=int, default=30, help="for each shape of baseline")
    parser.add_argument("--bare", type=int, default=900)
    options = parser.parse_args()
    print("| Baseline | A | Left in: Mn, Mw, Mz | Default: Mn, Mw, Mz |\n|---|---|---|---|")
    for shape, level in [("none", 0), *((each, a) for a in (100, 10) for each in cases.BASELINES)]:
        cells = (", ".join(f"{value:.0f}" for value in part) for part in experiment(shape, level))
        print(f"| {shape} | {level} | {' | '.join(cells)} |")

    print("\n| Under an envelope | Found | Median error | Median uncertainty | Within two |")
    print("|---|---|---|---|---|")
    for shape in SHAPES if options.envelopes else ():
        rows = filter(None, (envelope_errors(shape, 200 + n) for n in range(options.envelopes)))
        errors, uncertainties = np.abs(list(rows)).swapaxes(0, 1)
        print(
            f"| {shape} | {len(errors)} of {options.envelopes} | {np.median(errors):.2%} | "
            f"{np.median(uncertainties):.2%} | {np.mean(errors <= 2 * uncertainties):.0%} |",
            flush=True,
        )
    false = [seed for seed in range(options.bare) if gives_a_polymer(seed)]
    print(f"\nBare baselines that give a polymer: {len(false)} of {options.bare} {false}")
