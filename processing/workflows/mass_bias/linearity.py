"""Whether a signal is proportional to what was weighed (Guttman et al. 2009, section 4)."""

import numpy as np
from scipy import stats

from processing.model.record import Record
from processing.numerics.arrays import Floats

TOLERANCE, CONFIDENCE = 0.05, 0.99  # of the exponent
PLAINLY_BENT, PLAIN_SIGMAS = 0.15, 3.0  # with three or four points the t test alone sees little


class Linearity(Record, frozen=True):
    """`exponent` is the slope on log axes. `linear` is None where the scatter hides the answer."""

    exponent: float
    uncertainty: float
    linear: bool | None


def check_linearity(weighed: Floats, measured: Floats) -> Linearity:
    """Regress log(measured) on log(weighed), and judge whether the slope is 1."""
    line = stats.linregress(np.log(weighed), np.log(measured))
    off, uncertainty = abs(float(line.slope) - 1), float(line.stderr)
    chance = float(stats.t.ppf((1 + CONFIDENCE) / 2, len(weighed) - 2)) * uncertainty
    linear = None
    if off > max(TOLERANCE, chance) or off > max(PLAINLY_BENT, PLAIN_SIGMAS * uncertainty):
        linear = False
    elif max(off, uncertainty) <= TOLERANCE:
        linear = True
    return Linearity(float(line.slope), uncertainty, linear)
