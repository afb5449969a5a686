"""An exported chromatogram: baselines, the polymer's range and the detectors' delays."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats
from processing.errors import UnreadableError
from processing.sec.sheet import Sheet

MIN_POINTS = 30
END_SHARE = 0.03  # of the points at each end, which set the baseline
PEAK_LEVEL, FOOT_LEVEL = 0.02, 1e-5  # of the maximum: surely polymer, and as good as none


@dataclass(frozen=True)
class Chromatogram:
    """The slices that hold polymer. `weight` sums to 1; `per_ml` is that for each mL."""

    sheet: Sheet
    limits: tuple[float, float]
    volume: Floats
    weight: Floats
    per_ml: Floats
    notes: list[str]

    def detector(self, column: str, delay_ml: float) -> Floats:
        """The trace of a detector that sees each slice `delay_ml` before the first one does."""
        volume, signal, _ = _trace(self.sheet, column, self.limits, delay_ml)
        return np.asarray(np.interp(self.volume, volume, signal, left=0, right=0))


def chromatogram(sheet: Sheet, limits: tuple[float, float] | None) -> Chromatogram:
    limits = limits or (-np.inf, np.inf)
    volume, signal, drift = _trace(sheet, "concentration", limits, 0.0)
    top = signal.max()
    tall, feet = (
        np.flatnonzero(signal > PEAK_LEVEL * top),
        np.flatnonzero(signal < FOOT_LEVEL * top),
    )
    keep = slice(
        feet[feet < tall[0]].max(initial=-1) + 1, feet[feet > tall[-1]].min(initial=len(signal))
    )
    area = (signal * np.gradient(volume))[keep]
    if len(area) < 10 or area.sum() <= 0:
        raise UnreadableError(f"{sheet.name} has no peak of ten points or more")
    notes = []
    if drift > PEAK_LEVEL * top:
        notes.append("the two ends of the trace differ: the peak may be cut off; check --limits")
    if signal.min() < -2 * PEAK_LEVEL * top:
        notes.append("the trace dips below its baseline; leave solvent peaks out with --limits")
    return Chromatogram(
        sheet, limits, volume[keep], area / area.sum(), signal[keep] / area.sum(), notes
    )


def _trace(
    sheet: Sheet, column: str, limits: tuple[float, float], delay_ml: float
) -> tuple[Floats, Floats, float]:
    """Volumes, the signal above a straight baseline, and that line's rise or fall."""
    volume = sheet.numbers("volume", positive=False) + delay_ml
    if len(back := np.flatnonzero(np.diff(volume) <= 0)):
        raise sheet.refusal(int(back[0]) + 1, "volume must rise from row to row")
    keep = (volume >= limits[0]) & (volume <= limits[1])
    if keep.sum() < MIN_POINTS:
        raise UnreadableError(f"{sheet.name}: the limits leave fewer than {MIN_POINTS} points")
    volume, signal = volume[keep], sheet.numbers(column, positive=False)[keep]
    ends = max(int(END_SHARE * len(volume)), 2)
    first, last = signal[:ends].mean(), signal[-ends:].mean()
    start, end = volume[:ends].mean(), volume[-ends:].mean()
    signal = signal - first - (last - first) * (volume - start) / (end - start)
    if signal.max() <= 10 * min(signal[:ends].std(), signal[-ends:].std()):
        raise UnreadableError(f"{sheet.name}: {column} has no peak above its noise")
    return volume, signal, float(abs(last - first))
