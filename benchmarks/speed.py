"""CPU time from a file to its verdict, beside MALDIquant's preprocessing of the same file."""

import argparse
import subprocess
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from subprocess import PIPE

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


@contextmanager
def maldiquant(path):
    """What it read (points, sum, last m/z), and a function that times so many runs of its chain."""
    command = ["Rscript", Path(__file__).with_name("maldiquant.R")]
    target = path.parent if path.name == "fid" else path
    with subprocess.Popen([*command, target], stdin=PIPE, stdout=PIPE, text=True) as process:

        def numbers():
            return [float(each) for each in process.stdout.readline().split()]

        def run(repeats):
            print(repeats, file=process.stdin, flush=True)
            return numbers()

        yield numbers(), run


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
