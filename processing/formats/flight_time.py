"""From samples in flight time to a spectrum."""

import numpy as np

from processing.errors import UnreadableError
from processing.model.assumptions import EarlySamplesDropped
from processing.model.spectrum import Metadata, Spectrum
from processing.model.time_calibration import Calibration
from processing.numerics.arrays import Floats

LOWEST_MZ = 1.0  # nothing lighter than a proton flies
NS_PER_UNIT = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0}


def spectrum_from_times(
    time_ns: Floats,
    intensity: Floats,
    calibration: Calibration,
    metadata: Metadata,
    evenly_spaced: bool = False,
) -> Spectrum:
    """Calibrate ascending sample times. Samples from before the first possible ion are dropped."""
    mz = calibration.mz(time_ns)
    first = 0
    if not (len(mz) and mz[0] >= LOWEST_MZ):
        physical = mz >= LOWEST_MZ
        first = int(np.argmax(physical)) if physical.any() else len(mz)
    if len(mz) - first < 2:
        raise UnreadableError("the calibration gives no mass for these flight times")
    time_ns, mz = time_ns[first:], mz[first:]
    if not (np.isfinite(mz[-1]) and (mz[1:] >= mz[:-1]).all()):
        raise UnreadableError("the calibration does not give a rising m/z over the whole trace")
    interval = float(time_ns[-1] - time_ns[0]) / (len(time_ns) - 1)
    if not evenly_spaced:
        steps = np.diff(time_ns)
        evenly_spaced = steps.min() > 0.99 * interval and steps.max() < 1.01 * interval
    return Spectrum(
        mz,
        intensity[first:],
        interval if evenly_spaced else None,
        metadata,
        (EarlySamplesDropped(first),) if first else (),
        calibration=calibration,
    )
