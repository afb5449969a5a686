"""Score the repeat unit and averages of simulated polymers, and false alarms on blanks."""

import numpy as np

from processing.preprocess.folding import fold_signal
from processing.preprocess.mass_grid import mean_signal
from processing.preprocess.pickup import remove_pickup
from processing.preprocess.sampling import recover_trace
from processing.repeat.row_correlation import RowCorrelation
from processing.repeat.windowed_snr import THRESHOLD, WINDOW_ROWS
from testkit import cases


def score(make_case, seed):
    """Whether the repeat is right, the errors of Mn and Mw in per cent, and whether it passed."""
    spot, instrument, rng = make_case(seed)
    result = cases.analyze(spot, instrument, rng)
    repeat, found, unit = result.repeat, result.distribution, spot.chains[0].unit
    right = repeat is None
    if make_case is cases.polymer_case:
        mono = repeat and repeat.mass_type == "monoisotopic"
        truth, allowed = (unit.monoisotopic_mass, 0.03) if mono else (unit.average_mass, 0.1)
        right = repeat is not None and abs(repeat.mass - truth) <= allowed
    measured = np.array([found.m_n, found.m_w]) if found else 0
    return (
        right,
        *np.abs(
            100
            * (measured / np.array(cases.true_moments(spot, found.basis if found else "ion")) - 1)
        ),
        result.qc.verdict == "pass",
    )


def is_false_polymer(seed):
    result = cases.analyze(*cases.blank_case(seed))
    return result.repeat is not None or result.distribution is not None


def window_false_alarms(seed):
    """Windows of a blank above the S/N threshold at an arbitrary lag, and all its windows."""
    spot, instrument, rng = cases.blank_case(seed)
    trace, _ = remove_pickup(recover_trace(cases.measure(spot, instrument, rng)))
    fold = fold_signal(mean_signal(trace, 0.5), cases.log_uniform(rng, 28, 200)).detrended()
    if len(fold.cells) < WINDOW_ROWS:
        return 0, 0
    rows = RowCorrelation(fold)
    snr = rows.windows({WINDOW_ROWS: (1,)}, {1: rows.pairs(1)}).snr[0].max(axis=1)
    return (snr >= THRESHOLD).sum(), len(snr)
