"""Poloxamers, growing blocks and topologies on simulated spectra; PBTTT on measured peak lists."""

import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import tofwatch
from processing.simulation.copolymer import CopolymerChains
from testkit import DATA
from testkit.scoring.copolymers import (
    POLOXAMERS,
    method_for,
    pbttt_share,
    poloxamer_errors,
    spectrum_of,
    styrene_block,
    topology,
)

if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        worst = np.max(list(pool.map(poloxamer_errors, range(len(POLOXAMERS)))), axis=0)
        print(
            "| Nine poloxamers, worst error: unit counts; molar fraction; "
            f"PDR | {max(worst[:2]):.1%}; {worst[2]:.4f}; {worst[3]:.3f} |"
        )
        print(
            "| A styrene block of 20.0 as the isoprene block grows | "
            f"{', '.join(f'{each:.2f}' for each in pool.map(styrene_block, range(4)))} |"
        )
        pairs = list(pool.map(topology, range(20_000, 20_080)))
    right, undecided = (
        sum(true == found for true, found in pairs),
        sum(found is None for _, found in pairs),
    )
    print(
        f"| Topology of {len(pairs)}: right, undecided, wrong | {right}, {undecided}, "
        f"{len(pairs) - right - undecided} |"
    )
    if DATA.is_dir():
        print(
            "| Measured PBTTT, abundance on the listed species: P1, "
            f"P2 | {pbttt_share('P1'):.0%}, {pbttt_share('P2'):.0%} |"
        )
    arrays, method = spectrum_of(CopolymerChains()), method_for(CopolymerChains())
    started = time.process_time()
    tofwatch.analyze_arrays(*arrays, method)
    seconds = time.process_time() - started
    tracemalloc.start()
    tofwatch.analyze_arrays(*arrays, method)
    print(
        f"| A poloxamer of 200,000 points | {seconds:.2f} s, "
        f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB of arrays |"
    )
