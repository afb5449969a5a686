"""Repeat unit and averages on simulated spectra; false alarms; the weakest polymer detected."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from processing.repeat.windowed_snr import THRESHOLD
from processing.simulation.model import Chains, Instrument, Spot
from testkit import cases
from testkit.scoring.accuracy import is_false_polymer, score, window_false_alarms

WEAK_HEIGHTS = (1, 1.5, 2, 3, 4, 6, 8, 12)  # tallest peak over the noise of one sample
WEAK_TRIALS = 20


def detects(instrument, relative_height, seed):
    spot = Spot((Chains(),), baseline="constant", baseline_level=20)
    noise = np.hypot(instrument.noise, np.sqrt(spot.baseline_level))
    rng = np.random.default_rng([4, seed])
    repeat = cases.analyze(replace(spot, height=relative_height * noise), instrument, rng).repeat
    return repeat is not None and abs(repeat.mass - 44.04) < 0.15


def main(first, polymers, blanks):
    with ProcessPoolExecutor() as pool:

        def each(function, count):
            return np.array(
                list(pool.map(function, range(first, first + count), chunksize=4)), float
            )

        for name, make_case, count in (
            ("Resolved", cases.polymer_case, polymers),
            ("Unresolved", cases.unresolved_envelope_case, polymers // 5),
        ):
            rows = each(partial(score, make_case), count)
            right = "rightly given no repeat" if name == "Unresolved" else "repeat right"
            print(f"| {name} polymers: {right}, of {count} | {rows[:, 0].mean():.1%} |")
            for label, errors in (("Mn", rows[:, 1]), ("Mw", rows[:, 2])):
                print(
                    f"| {name}: {label} error, median and 95th percentile | "
                    f"{np.median(errors):.2f} %, {np.percentile(errors, 95):.2f} % |"
                )
            if rows[:, 3].any():
                print(
                    f"| {name}: worst error among the {rows[:, 3].sum():.0f} that pass | "
                    f"{rows[rows[:, 3] > 0, 1:3].max():.1f} % |"
                )
        print(f"| False polymers in {blanks} blanks | {each(is_false_polymer, blanks).sum():.0f} |")
        alarms, windows = each(window_false_alarms, blanks // 3).sum(axis=0)
        print(
            f"| Windows of blanks with S/N above {THRESHOLD:g} | {alarms / windows:.2%} of "
            f"{windows:.0f} |"
        )
        for instrument in (Instrument(), Instrument("linear", points=40_000, resolution=800)):
            found = (
                h
                for h in WEAK_HEIGHTS
                if each(partial(detects, instrument, h), WEAK_TRIALS).mean() >= 0.9
            )
            print(
                "| Weakest PEG 2000 found 9 times in 10, "
                f"{instrument.mode} | tallest peak {next(found, 'over 12')} x noise |"
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=20_000)
    parser.add_argument("--polymers", type=int, default=400)
    parser.add_argument("--blanks", type=int, default=1000)
    options = parser.parse_args()
    main(options.first_seed, options.polymers, options.blanks)
