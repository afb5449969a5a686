"""How much of the spectrum an answer explains, and which peaks it leaves."""

import numpy as np

from processing.fit.comparison import Comparison
from processing.model.result import FitSummary, UnassignedPeak

TAIL_SHARE = 0.005  # of the fitted ions at each end; matrix peaks there say little of the answer
MAX_LISTED, MIN_LISTED_SHARE = 20, 0.001


def summarize_fit(comparison: Comparison) -> FitSummary:
    """Over the range that holds the middle 99 % of the fitted ions."""
    mz, below = comparison.observation.mz, comparison.model.cumsum()
    low, high = mz[below.searchsorted(np.array([TAIL_SHARE, 1 - TAIL_SHARE]) * below[-1])]
    low, high = float(low) * (1 - TAIL_SHARE), float(high) * (1 + TAIL_SHARE)
    places, counts = comparison.unassigned_clusters(low, high)
    shares = counts / (counts.sum() + below[-1])
    listed = (each for each in np.argsort(-shares)[:MAX_LISTED] if shares[each] >= MIN_LISTED_SHARE)
    return FitSummary(
        round(comparison.explained(low, high), 4),
        tuple(
            UnassignedPeak(round(float(places[n]), 3), round(float(shares[n]), 4)) for n in listed
        ),
    )
