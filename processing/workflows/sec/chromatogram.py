"""An exported chromatogram: its detectors in step, and what is wrong with its shape."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import find_peaks

from processing.errors import UnreadableError
from processing.formats.sheets.sheet import Sheet, blamed_on
from processing.numerics.arrays import Floats
from processing.numerics.noise import noise_on_curve
from processing.workflows.sec.inputs import MIN_POINTS
from processing.workflows.sec.trace import Trace, end_points, level_trace

MIN_PEAK_POINTS = 10
EDGE_SIGMAS = 3.3  # of noise; a rise at the end of a trace counts only beyond this
RATIO_ORDER = 3  # of the polynomial through the ratio of two detectors
WIDENING = 0.1  # of the peak's range, on each side
NOISE_TRIALS = 8
EDGE_HEIGHT, CUT_OFF_HEIGHT = 0.003, 0.03  # of the maximum, just inside the baseline's points
DIP_DEPTH = 0.01  # of the maximum
FLAT_SHARE = 0.03  # of the peak's points


@dataclass(frozen=True)
class Chromatogram:
    """The traces by column, on the volumes of the concentration detector."""

    traces: Mapping[str, Trace]
    ratio_order: int = RATIO_ORDER

    @property
    def main(self) -> Trace:
        """The trace of the concentration detector."""
        return self.traces["concentration"]

    @property
    def volume(self) -> Floats:
        """The elution volume in mL of each slice that holds polymer."""
        return self.main.volume[self.main.span]

    @property
    def weight(self) -> Floats:
        """The share of the polymer in each slice."""
        return np.asarray(self.main.areas / self.main.areas.sum())

    def other_choices(self) -> Iterator["Chromatogram"]:
        """The same data with another baseline, range or curve, each as defensible."""
        yield replace(self, traces={name: each.bowed() for name, each in self.traces.items()})
        yield replace(self, traces={**self.traces, "concentration": self.main.widened(WIDENING)})
        yield replace(self, ratio_order=self.ratio_order + 2)

    def other_noise(self) -> Iterator["Chromatogram"]:
        """Copies with each trace's own noise added again, to see how far noise moves a result."""
        rng = np.random.default_rng(0)  # so that one file always gives one answer
        for _ in range(NOISE_TRIALS):
            yield replace(self, traces={k: each.noisier(rng) for k, each in self.traces.items()})

    def delayed(self, more_ml: float) -> "Chromatogram":
        """A copy with the delay of each further detector longer by `more_ml`."""
        moved = {k: replace(each, volume=each.volume + more_ml) for k, each in self.traces.items()}
        return replace(self, traces=moved | {"concentration": self.main})

    def last_peak_ml(self) -> float | None:
        """Where the latest peak is, if there are several."""
        main = self.main
        peaks = find_peaks(main.smooth[main.span], prominence=1.5 * main.level)[0]
        return float(self.volume[peaks[-1]]) if len(peaks) > 1 else None


def chromatogram(
    sheet: Sheet, delays_ml: Mapping[str, float], limits_ml: tuple[float, float] | None
) -> Chromatogram:
    """The traces of a table, each less its baseline and within `limits_ml`.

    A detector with a delay sees each slice that much before the concentration detector.
    """
    low, high = limits_ml or (-np.inf, np.inf)
    order, traces = np.argsort(sheet.numbers["volume"]), {}
    with blamed_on(sheet.name):
        for name, delay in {"concentration": 0.0, **delays_ml}.items():
            volume = sheet.numbers["volume"][order] + delay
            inside = (volume >= low) & (volume <= high)
            if inside.sum() < MIN_POINTS:
                raise UnreadableError(f"the limits leave fewer than {MIN_POINTS} points of {name}")
            traces[name] = level_trace(name, volume[inside], sheet.numbers[name][order][inside])
        run = Chromatogram(traces)
        if len(run.volume) < MIN_PEAK_POINTS:
            raise UnreadableError(f"its peak has fewer than {MIN_PEAK_POINTS} points")
        if _edge_height(run.main) > CUT_OFF_HEIGHT:
            raise UnreadableError(
                "concentration is not on its baseline at both ends, so a peak is cut off; "
                "check --limits-ml"
            )
    return run


def shape_warnings(run: Chromatogram) -> Iterator[str]:
    """A sentence for each trace that is cut off, dips, is overloaded or is clipped from below."""
    for name, trace in run.traces.items():
        if _edge_height(trace) > EDGE_HEIGHT:
            yield (
                f"{name} does not return to a straight baseline at both ends, so a tail may be "
                "cut off or the baseline may be curved. Check --limits-ml."
            )
        if trace.smooth.min() < -max(DIP_DEPTH * trace.top, trace.level):
            yield (
                f"{name} dips below its baseline at {trace.volume[trace.smooth.argmin()]:.2f} mL. "
                "Leave out solvent peaks, or a curved baseline, with --limits-ml."
            )
        peak = trace.raw[trace.span]
        if np.count_nonzero(peak == peak.max()) > max(FLAT_SHARE * len(peak), 3):
            yield f"{name} has a flat top, so the detector was overloaded. Inject less."
        if _is_clipped(trace):
            yield f"{name} is cut off from below, so its tails are lost. Export the raw trace."


def _edge_height(trace: Trace) -> float:
    """How far the trace has risen, beyond its noise, just inside the points of the baseline."""
    ends = end_points(len(trace.signal))
    inside = trace.signal[ends : 2 * ends].mean(), trace.signal[-2 * ends : -ends].mean()
    # A peak that is cut off also passes for noise at the ends, so that is judged point to point.
    noise = noise_on_curve(trace.signal[trace.quiet])
    return float((max(inside) - EDGE_SIGMAS * noise) / trace.top)


def _is_clipped(trace: Trace) -> bool:
    """The peak rises from an unvarying floor at once, with no tail."""
    above = np.flatnonzero(trace.raw > trace.raw.min())
    if len(trace.raw) - len(above) < 2 * end_points(len(trace.raw)):
        return False
    peak = above[(above >= trace.span.start) & (above < trace.span.stop)]
    foot = end_points(len(peak))
    flanks = trace.signal[peak[: 2 * foot]], trace.signal[peak[-2 * foot :]]
    return bool(max(each.mean() for each in flanks) > EDGE_HEIGHT * trace.top)
