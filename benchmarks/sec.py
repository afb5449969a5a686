"""Each SEC method on simulated chromatograms, easy and hard: right, warned, refused or wrong."""

import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from processing.errors import UnreadableError
from processing.numerics.arrays import Floats
from processing.simulation import chromatograms as sim
from processing.simulation.chromatograms import Run
from processing.workflows.sec.evaluate import Evaluated, Request, evaluate
from processing.workflows.sec.inputs import read_chromatogram, read_standards

TOLERANCE = 0.02  # in Mn and Mw
METHODS = ("conventional", "mark_houwink", "viscometer", "light_scattering")
ALL = Request(
    mark_houwink=sim.POLYSTYRENE,
    viscometer=True,
    optical_constant=sim.OPTICAL_CONSTANT,
    injected_mg=sim.INJECTED_MG,
    viscometer_delay_ml=sim.VISCOMETER_DELAY_ML,
    scattering_delay_ml=sim.SCATTERING_DELAY_ML,
)
BROAD, BIMODAL = ((1.0, 30_000.0, 0.45),), ((1.0, 5000.0, 0.12), (1.0, 80_000.0, 0.15))


@dataclass(frozen=True)
class Case:
    run: Run
    request: Request = ALL
    standards_ml: tuple[float, float] = (13.0, 26.0)
    spoil: Callable[[Floats], Floats] = np.asarray

    def evaluate(self, folder: Path, seed: int) -> Evaluated:
        sim.write_run(folder / "run.csv", self.spoil(self.run.traces(np.random.default_rng(seed))))
        sim.write_standards(folder / "standards.csv", self.standards_ml)
        return evaluate(
            read_chromatogram(folder / "run.csv", self.request.delays_ml, None),
            read_standards(folder / "standards.csv", self.request.universal, None),
            self.request,
        )


def clipped(level: float) -> Callable[[Floats], Floats]:
    """As by software that sets what lies below a threshold to zero."""

    def spoil(traces: Floats) -> Floats:
        signals = traces[:, 1:] - np.median(traces[:100, 1:], axis=0)
        return np.column_stack([traces[:, 0], np.maximum(signals - level * signals.max(axis=0), 0)])

    return spoil


def late(ml: float) -> Request:
    return replace(
        ALL,
        viscometer_delay_ml=sim.VISCOMETER_DELAY_ML + ml,
        scattering_delay_ml=sim.SCATTERING_DELAY_ML + ml,
    )


CASES = {
    "plain": Case(Run()),
    "narrow": Case(Run(((1.0, 20_000.0, 0.08),), broadening=0.03)),
    "broad": Case(Run(BROAD)),
    "bimodal": Case(Run(BIMODAL)),
    "noise 0.5 %": Case(Run(noise=0.005)),
    "noise 2 %": Case(Run(noise=0.02)),
    "broad, noise 0.5 %": Case(Run(BROAD, noise=0.005)),
    "drift 50 %": Case(Run(drift=0.5)),
    "bow +0.5 %": Case(Run(bow=0.005)),
    "bow +3 %": Case(Run(bow=0.03)),
    "bow -3 %": Case(Run(bow=-0.03)),
    "bow +3 %, limits": Case(Run(bow=0.03), replace(ALL, limits_ml=(15.5, 24.5))),
    "solvent peak": Case(Run(solvent=0.5)),
    "small solvent peak": Case(Run(solvent=0.01)),
    "solvent dip": Case(Run(solvent=-2.0)),
    "solvent peak, limits": Case(Run(solvent=2.0), replace(ALL, limits_ml=(14.0, 26.0))),
    "tail cut by limits": Case(Run(), replace(ALL, limits_ml=(14.0, 22.0))),
    "partly beyond standards": Case(Run(BROAD), standards_ml=(13.0, 21.0)),
    "beyond standards": Case(Run(), standards_ml=(13.0, 18.0)),
    "negatives set to 0": Case(Run(drift=0, noise=0.005), spoil=clipped(0.0)),
    "tails set to 0": Case(Run(drift=0), spoil=clipped(0.02)),
    "delays +0.2 mL": Case(Run(), late(0.2)),
    "delays -0.2 mL": Case(Run(), late(-0.2)),
    "bimodal, delays +0.1 mL": Case(Run(BIMODAL), late(0.1)),
    "delays +0.05 mL": Case(Run(), late(0.05)),
    "the same, K and a unknown": Case(Run(), replace(late(0.05), mark_houwink=None)),
}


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
        others = tuple(each for each in METHODS if each != name)
        is_warned = any(not each.startswith(others) for each in found.warnings)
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
