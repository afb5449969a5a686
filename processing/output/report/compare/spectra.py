"""A spectrum reduced to what a comparison needs, so that several fit in memory."""

from dataclasses import dataclass

import numpy as np

from processing.interpret.analysis import Analysis
from processing.numerics.arrays import Floats
from processing.output.report import style
from processing.output.report.explorer.traces import measured_curve
from processing.output.report.first_view import first_view
from processing.output.report.thinning import between, thin


@dataclass(frozen=True)
class ScaledSpectrum:
    """The corrected trace, 1 at the polymer's tallest peak, and the polymer's range."""

    mz: Floats
    heights: Floats
    view: list[float]

    def points(self, low: float, high: float) -> dict[str, list[float]]:
        """The trace between two m/z, with every sample that a screen can show."""
        return style.points(*thin(*between(self.mz, self.heights, low, high)))


def scaled_spectrum(analysis: Analysis) -> ScaledSpectrum:
    """Where there is a fit, it says which peak that is, since one of the matrix may be taller."""
    mz, counts = measured_curve(analysis)
    view = first_view(analysis)
    low, high = analysis.signal_range or view
    if analysis.comparison:
        seen = analysis.comparison.observation
        top = int((analysis.comparison.model / np.diff(seen.edges)).argmax())
        low, high = seen.edges[top] - 2, seen.edges[top + 1] + 2
    tallest = float(between(mz, counts, low, high)[1].max())
    return ScaledSpectrum(mz, counts / (tallest if tallest > 0 else 1.0), view)
