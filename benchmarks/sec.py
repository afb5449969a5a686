"""Each SEC method on simulated chromatograms, easy and hard: right, warned, refused or wrong."""

import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.errors import UnreadableError
from processing.simulation.chromatograms import Run
from testkit.scoring.sec import ALL, CASES, METHODS, Case

TOLERANCE = 0.02  # in Mn and Mw


def judge(case: Case, folder: Path, seed: int) -> dict[str, tuple[str, float | None]]:
    """For each method its outcome, and the larger error of Mn and Mw."""
    try:
        found = case.evaluate(folder, seed)
    except UnreadableError:
        return dict.fromkeys(METHODS, ("refused", None))
    outcomes: dict[str, tuple[str, float | None]] = {}
    for name, curve in found.curves.items():
        if curve is None:
            outcomes[name] = "refused", None
            continue
        error = float(np.abs(curve.averages[:2] / case.run.averages - 1).max())
        is_warned = any(each.method in (None, name) for each in found.caveats)
        outcomes[name] = "warned" if is_warned else "right" if error < TOLERANCE else "WRONG", error
    return outcomes


def random_case(rng: np.random.Generator) -> Case:
    """One to three modes, with noise, drift and a bowed baseline."""
    modes = tuple(
        (10 ** rng.uniform(-1, 0), 10 ** rng.uniform(3.7, 5), rng.uniform(0.08, 0.4))
        for _ in range(rng.integers(1, 4))
    )
    noise, drift, bow = 10 ** rng.uniform(-4, -2), rng.normal(0, 0.1), rng.normal(0, 0.002)
    return Case(Run(modes, noise, drift, bow), replace(ALL, limits_ml=(12.0, 27.0)))


def main(seeds: int) -> None:
    print(f"| Case | {' | '.join(METHODS)} |\n|{'---|' * 5}")
    with tempfile.TemporaryDirectory() as folder:
        for label, case in CASES.items():
            trials, cells = [judge(case, Path(folder), seed) for seed in range(seeds)], []
            for name in METHODS:
                own = [each[name] for each in trials if name in each]
                tally = Counter(kind for kind, _ in own)
                errors = [error for _, error in own if error is not None]
                said = ", ".join(f"{count} {kind}" for kind, count in sorted(tally.items()))
                cells.append(f"{said}; {max(errors):.1%}" if errors else said)
            print(f"| {label} | {' | '.join(cells)} |")
        rng = np.random.default_rng(0)
        trials = [judge(random_case(rng), Path(folder), seed) for seed in range(20 * seeds)]
    outcomes = [each for trial in trials for each in trial.values()]
    worst = max(error or 0 for kind, error in outcomes if kind in ("right", "WRONG"))
    tally = Counter(kind for kind, _ in outcomes)
    print(f"\n{len(trials)} random runs: {dict(tally)}; worst without a warning {worst:.1%}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
