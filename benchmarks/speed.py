"""CPU time from a file to its verdict, beside MALDIquant's preprocessing of the same file."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

import tofwatch
from processing.simulation.write import text_file, write_bruker
from testkit import DATA
from testkit.maldiquant import maldiquant
from testkit.samples import SAMPLES, simulate_sample

MEASURED = DATA / "polymers"


def run_tofwatch(path, repeats):
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        (result,) = tofwatch.analyze(path)
        seconds.append(time.process_time() - started)
    if result.distribution is None:
        raise RuntimeError(f"{path}: {result.qc}")
    return seconds


def write_samples(folder):
    files = {}
    for number, name in enumerate(SAMPLES):
        simulated = simulate_sample(name, number)
        files[f"{name}, fid"] = write_bruker(simulated, folder / str(number))
        files[f"{name}, text"] = text = folder / f"{number}.txt"
        text.write_bytes(text_file(simulated))
    return files


def main(rounds, repeats):
    print("| File | tofwatch, ms | MALDIquant, ms | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        measured = {f"{path.stem}, measured": path for path in sorted(MEASURED.glob("*.txt"))}
        for name, path in (write_samples(Path(folder)) | measured).items():
            # In short turns, so that both meet the same machine. Each turn's first run is left out.
            with maldiquant(path) as (_, run_maldiquant):
                turns = [
                    (run_tofwatch(path, repeats + 1)[1:], run_maldiquant(repeats + 1)[1:])
                    for _ in range(rounds)
                ]
            ours, theirs = 1000 * np.mean(turns, axis=2).T
            print(
                f"| {name} | {np.median(ours):.0f} | {np.median(theirs):.0f} | "
                f"{np.median(theirs / ours):.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    main(options.rounds, options.repeats)
