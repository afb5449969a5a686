"""Lose no spectrum: feed a daemon while killing it, its workers, its folder and its writers."""

import argparse
import tempfile
from pathlib import Path

from testkit.scoring.faults import run

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spectra", type=int, default=2000)
    parser.add_argument("--faults", type=int, default=108)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for table in run(Path(scratch), options.spectra, options.faults, options.seed):
            for name, count in table.items():
                print(f"| {name} | {count} |")
