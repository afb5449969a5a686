"""How much of the spectrum an answer explains, and which peaks it leaves."""

import numpy as np

from processing.fit.comparison import Comparison
from processing.model.result import FitSummary, UnassignedPeak

MAX_LISTED, MIN_LISTED_SHARE = 20, 0.001


def summarize_fit(comparison: Comparison) -> FitSummary:
    """The explained share and the largest unassigned peaks, within the polymer's range."""
    places, counts = comparison.unassigned_clusters(*comparison.polymer_range)
    shares = counts / (counts.sum() + comparison.model.sum())
    listed = (each for each in np.argsort(-shares)[:MAX_LISTED] if shares[each] >= MIN_LISTED_SHARE)
    return FitSummary(
        round(comparison.explained_share, 4),
        tuple(
            UnassignedPeak(round(float(places[n]), 3), round(float(shares[n]), 4)) for n in listed
        ),
    )
