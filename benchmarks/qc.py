"""Planted faults are named, good spots pass, and control charts catch a shift."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from testkit.scoring.qc import (
    FAULTS,
    chart_performance,
    findings_of_good_spot,
    is_named,
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=20_000)
    parser.add_argument("--trials", type=int, default=60)
    parser.add_argument("--good", type=int, default=500)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:

        def each(function, count):
            return list(
                pool.map(
                    function, range(options.first_seed, options.first_seed + count), chunksize=4
                )
            )

        print("| Finding | Planted fault | Named |\n|---|---|---|")
        for number, (check, severity, _) in enumerate(FAULTS):
            print(
                f"| `{check}` | {severity} | "
                f"{np.mean(each(partial(is_named, number), options.trials)):.0%} |",
                flush=True,
            )
        flagged = [sorted(found) for found in each(findings_of_good_spot, options.good) if found]
    print(f"\nGood spots that do not pass: {len(flagged)} of {options.good} {flagged}")
    delay, rate = chart_performance(1000)
    print(
        f"A 2-sigma shift is caught in {delay:g} runs at the median; "
        f"{100 * rate:.2f} false alarms in 100 runs"
    )
