"""The signal at ever coarser resolutions, so that long lags cost no more than short ones."""

import numpy as np

from processing.preprocess.mass_grid import MassGrid

HALVING_KERNEL = np.array([1, 3, 3, 1]) / 8


class Pyramid:
    """A signal and copies of it with bins 2, 4, 8 ... times as wide, made when first needed."""

    def __init__(self, signal: MassGrid) -> None:
        self._levels = [signal]

    def at(self, step_u: float) -> MassGrid:
        """The coarsest level whose step is at most `step_u`, or else the finest."""
        while 2 * (top := self._levels[-1]).step_u <= step_u and len(top.values) >= 8:
            padded = np.concatenate([top.values[:1], top.values, top.values[-1:]])
            halved = np.convolve(padded, HALVING_KERNEL, "valid")[::2].copy()
            self._levels.append(MassGrid(top.start_mz, 2 * top.step_u, halved))
        fine_enough = (level for level in reversed(self._levels) if level.step_u <= step_u)
        return next(fine_enough, self._levels[0])
