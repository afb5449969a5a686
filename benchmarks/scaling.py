"""Time and peak memory of one analysis, from 200,000 to 2,000,000 points."""

import gzip
import time
import tracemalloc
from datetime import datetime

import numpy as np

from processing.evaluate import evaluate
from processing.formats.acquisition import Acquisition
from processing.model.plan import Plan
from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import bruker_files, text_file
from testkit import writers


def acquisitions(points):
    instrument = Instrument(mz_min=400, mz_max=8000, points=points)
    simulated = simulate(
        Spot((Chains("PS", 3000, 1.06, "C4H10", "Ag"),)), instrument, np.random.default_rng(0)
    )
    text = text_file(simulated)
    return {
        "fid": Acquisition("/s/fid", *bruker_files(simulated, "A1", datetime.now())),
        "text": Acquisition("/s.txt", text),
        "gzipped text": Acquisition("/s.txt.gz", gzip.compress(text, 1)),
        "mzML": Acquisition(
            "/s.mzML", writers.mzml(writers.spectrum(simulated.mz, simulated.counts))
        ),
    }


def cpu_ms(acquisition, repeats):
    times = []
    for _ in range(repeats):
        started = time.process_time()
        (result,) = evaluate(acquisition, Plan())
        times.append(time.process_time() - started)
    if result.repeat is None:
        raise RuntimeError(result.qc)
    return 1000 * np.median(times)


def peak_mb(acquisition):
    tracemalloc.start()
    list(evaluate(acquisition, Plan()))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    small, large = acquisitions(200_000), acquisitions(2_000_000)
    print("| Format | 200,000 points | 2,000,000 points | Ratios |\n|---|---|---|---|")
    for name in small:
        (t0, m0), (t1, m1) = (
            (cpu_ms(each[name], 5), peak_mb(each[name])) for each in (small, large)
        )
        print(
            f"| {name} | {t0:.0f} ms, {m0:.0f} MB | {t1:.0f} ms, "
            f"{m1:.0f} MB | {t1 / t0:.1f}, {m1 / m0:.1f} |"
        )
