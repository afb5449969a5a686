"""Mixtures of up to four series at reflector resolution: found, shares, masses
and uncertainties.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from testkit.scoring.series import score, summary

CALIBRATION_ERROR = 20e-6  # standard deviation, of the scale and of the start time each


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=20_000)
    parser.add_argument("--mixtures", type=int, default=240)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        seeds = range(options.first_seed, options.first_seed + options.mixtures)
        true, off = (
            summary(list(pool.map(partial(score, calibration_error=error), seeds, chunksize=4)))
            for error in (0, CALIBRATION_ERROR)
        )
    print("| | True axis | Axis off by about 30 ppm |\n|---|---|---|")
    for name in true:
        print(f"| {name} | {true[name]:.1%} | {off[name]:.1%} |")
