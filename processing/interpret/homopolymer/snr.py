"""The signal-to-noise ratio that is reported for a fitted homopolymer."""

import numpy as np

from processing.fit.amounts import Fit
from processing.interpret.analysis import Analysis
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.windowed_snr import SnrProfile, windowed_snr


def signal_to_noise(
    analysis: Analysis, fit: Fit, number: int, signal: MassGrid
) -> tuple[SnrProfile | None, float]:
    """The windowed S/N of a component, or for a series too short for a window its members' S/N."""
    hypothesis = fit.hypothesis
    main = max(
        (n for n, each in enumerate(hypothesis.series) if each.component == number),
        key=lambda n: fit.totals[n],
    )
    own, profile = hypothesis.members[main], analysis.profile
    period = hypothesis.period_of(hypothesis.series[main])
    if profile is None or abs(profile.fold.period_u / period - 1) > 0.01:
        profile = windowed_snr(
            signal, period, float(hypothesis.average_mz[own][fit.amounts[own].argmax()])
        )
    if (
        profile
        and len(hypothesis.components) == 1
        and len(hypothesis.series[main].lengths) > 2 * profile.window_rows
    ):
        return profile, profile.peak_snr
    members = float(np.linalg.norm(np.sort(fit.amounts[own] / fit.uncertainties[own])[-4:]))
    return profile, max(profile.peak_snr if profile else 0.0, members / 2)
