"""Decide whether a lag belongs to a real oligomer series, and where that series lies."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from processing.numerics.arrays import moving_mean
from processing.preprocess.folding import fold_signal
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.row_correlation import RowCorrelation

# Examined on each side of a candidate's window: this fraction of its m/z, but at least these rows.
REACH_FRACTION, REACH_ROWS = 0.3, 24
# Lengths of run in rows, and the lags pooled in each. Fewer than five peaks are no series, and
# long lags tell a series from lumpy chemical noise, which soon loses its phase.
RUNS = {5: (1, 2, 3), 7: (1, 2, 3), 10: (1, 2, 4), 15: (1, 4, 7), 24: (1, 4, 7), 40: (1, 4, 7)}
# Two tests, both set on simulated blanks and measured non-polymers (benchmarks/accuracy.py).
# The t statistic guards against noise. The correlation score, (rows - 1) x -ln(1 - r), guards
# against a few unrelated peaks that happen to be evenly spaced, which no noise model foresees.
MIN_SNR_SHORT, MIN_SNR_LONG = 16.0, 11.0
LONG_RUN = 15
MIN_CORRELATION_SCORE = 9.0
CORRELATION_CAP = 0.93


@dataclass(frozen=True)
class Evidence:
    """How clearly peaks recur at a lag, and the m/z range in which they do so best.

    `strength` reaches 1 where a series is accepted. `ions` ranks series by their signal.
    """

    strength: float
    mz_min: float
    mz_max: float
    apex_mz: float
    ions: float
    strongest_harmonic: int
    harmonics: int  # how many harmonics of the lag carry signal


def reach_of(lag_u: float, centre_mz: float) -> float:
    """How far to each side of `centre_mz` the evidence is looked for, in u."""
    return min(max(REACH_FRACTION * centre_mz, REACH_ROWS * lag_u), 3 * REACH_ROWS * lag_u)


def weigh_evidence(signal: MassGrid, lag_u: float, centre_mz: float) -> Evidence | None:
    """How clearly the signal around `centre_mz` repeats every `lag_u`.

    The signal is folded at the lag, and the best run of rows is judged by its correlation and by
    the t statistic of that. None if the spectrum is too short to hold a series with this lag.
    """
    reach = reach_of(lag_u, centre_mz)
    fold = fold_signal(signal.crop(centre_mz - reach, centre_mz + reach), lag_u).detrended()
    if len(fold.cells) < min(RUNS):
        return None
    rows = RowCorrelation(fold)
    pairs = {lag: rows.pairs(lag) for lag in set().union(*RUNS.values()) if lag < len(rows)}
    # Neighbouring oligomers are also of like height, which unrelated peaks are not.
    before, after = rows.power[:-1], rows.power[1:]
    pairs[1] = pairs[1] * 2 * np.sqrt(before * after) / (before + after)

    runs = {length: lags for length, lags in RUNS.items() if length <= len(rows)}
    windows, lengths = rows.windows(runs, pairs), np.array(list(runs))[:, None, None]
    correlation_score = (1 - lengths) * np.log1p(-np.minimum(windows.correlation, CORRELATION_CAP))
    min_snr = np.where(lengths >= LONG_RUN, MIN_SNR_LONG, MIN_SNR_SHORT)
    strengths = np.minimum(windows.snr / min_snr, correlation_score / MIN_CORRELATION_SCORE)
    top, length, best = max(zip(strengths.max(axis=(1, 2)).tolist(), runs, count(), strict=False))
    # Of the bandwidths that do about equally well, the widest tells the most.
    bands = len(rows.limits)
    favour = 1 - 0.2 * np.arange(bands) / max(bands - 1, 1)
    widest_first = strengths[best, : len(rows) - length + 1, ::-1] * favour
    first, narrower = divmod(int(widest_first.argmax()), bands)
    bandwidth = bands - 1 - narrower

    run = slice(first, first + length - 1)
    unit = rows.harmonics[run] / np.sqrt(rows.power[run, -1:])
    # The mean amplitude of the harmonics that adjacent rows share is about the area of their peaks.
    shared_power = np.maximum(pairs[1], 0) * np.minimum(before, after)
    area = np.sqrt((shared_power / rows.limits).max(axis=1)) * fold.cell_u
    in_series = moving_mean(pairs[1][:, bandwidth], 5) > 0.5 * pairs[1][run, bandwidth].mean()
    boundary_mz = fold.row_mz[:-1] + lag_u / 2
    return Evidence(
        strength=top,
        mz_min=fold.start_mz + first * lag_u,
        mz_max=fold.start_mz + (first + length) * lag_u,
        apex_mz=float(boundary_mz[run][np.argmax(area[run])]),
        ions=float((area / np.sqrt(boundary_mz))[in_series].sum()),
        strongest_harmonic=1 + int(np.argmax(np.abs(unit.sum(axis=0)))),
        harmonics=int(rows.limits[bandwidth]),
    )
