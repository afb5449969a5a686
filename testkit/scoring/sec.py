"""Simulated chromatograms, easy and hard, for the SEC methods."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from processing.numerics.arrays import Floats
from processing.simulation import chromatograms as sim
from processing.simulation.chromatograms import Run
from processing.workflows.sec.evaluate import Evaluated, Request, evaluate
from processing.workflows.sec.inputs import read_chromatogram, read_standards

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
