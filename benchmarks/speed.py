"""CPU time from a file to its verdict, beside MALDIquant's preprocessing of the same file."""

import argparse
import subprocess
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import tofwatch
from processing.simulation.model import Chains, Instrument, Spot, matrix_peaks
from processing.simulation.render import simulate
from processing.simulation.write import text_file, write_bruker

POINTS = 200_000
MEASURED = Path(__file__).parent.parent.parent / "shared" / "data" / "polymers"
SAMPLES = {
    "PEG 2000 with Na and K, reflector": (
        (Chains(), Chains(cation="K", share=0.4)),
        Instrument(),
    ),
    "PS 3000, reflector": (
        (Chains("PS", 3000, 1.06, "C4H10", "Ag"),),
        Instrument(mz_min=400, mz_max=8000),
    ),
    "PMMA 10,000, linear": (
        (Chains("PMMA", 10_000, 1.03, "H2", "Na"),),
        Instrument("linear", 1000, 20_000, resolution=1000),
    ),
}


@dataclass(frozen=True)
class Rival:
    """What MALDIquant read, and the CPU time of each run of its chain."""

    points: int
    total_counts: float
    mz_max: float
    seconds: list[float]


def run_maldiquant(path, repeats):
    script = Path(__file__).with_name("maldiquant.R")
    target = path.parent if path.name == "fid" else path
    printed = subprocess.check_output(["Rscript", script, target, str(repeats)], text=True)
    points, total, mz_max, *seconds = map(float, printed.split())
    return Rival(int(points), total, mz_max, seconds)


def run_tofwatch(path, repeats):
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        (result,) = tofwatch.analyze(path)
        seconds.append(time.process_time() - started)
    if result.distribution is None:
        raise RuntimeError(f"{path}: {result.qc}")
    return seconds


def simulate_sample(name, seed, points=POINTS):
    (chains, instrument), rng = SAMPLES[name], np.random.default_rng(seed)
    spot = Spot(chains, peaks=matrix_peaks(rng, 12, 5000))
    return simulate(spot, replace(instrument, points=points), rng)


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
            ours, theirs = [], []
            # In turns, so that both meet the same machine. The first run of each warms it up.
            for _ in range(rounds):
                ours += run_tofwatch(path, repeats + 1)[1:]
                theirs += run_maldiquant(path, repeats + 1).seconds[1:]
            ours_ms, theirs_ms = 1000 * np.median(ours), 1000 * np.median(theirs)
            print(f"| {name} | {ours_ms:.0f} | {theirs_ms:.0f} | {theirs_ms / ours_ms:.1f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    main(options.rounds, options.repeats)
