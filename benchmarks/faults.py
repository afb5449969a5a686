"""Lose no spectrum: feed a daemon through kills, outages, stalled writers and a locked store."""

import argparse
import tempfile
from pathlib import Path

from testkit.scoring.faults import run

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spectra", type=int, default=1000)
    parser.add_argument("--faults", type=int, default=70)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--longest-lock-s", type=float, default=25.0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sizes = options.spectra, options.faults, options.seed, options.longest_lock_s
        for table in run(Path(scratch), *sizes):
            for name, count in table.items():
                print(f"| {name} | {count} |")
