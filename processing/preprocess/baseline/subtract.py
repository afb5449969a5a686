"""The table of baselines. A new one is one function and one line here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from processing.model.method import BaselineName, Processing
from processing.numerics.arrays import Floats, Mask
from processing.preprocess.baseline.decay import decay_level, never_rising
from processing.preprocess.baseline.snip import snip_baseline
from processing.preprocess.baseline.valleys import Valleys, find_valleys, interpolate
from processing.preprocess.folding import PolymerRows
from processing.preprocess.mass_grid import MassGrid
from processing.preprocess.sampling import Trace

BASELINE_POINTS = 25_000  # in a longer trace, neighbouring samples share a value


@dataclass(frozen=True)
class BaselineInput:
    """What a baseline may know of the spectrum. `profile` is None if there is no repeat."""

    trace: Trace
    signal: MassGrid
    settings: Processing
    profile: PolymerRows | None = None

    @cached_property
    def valleys(self) -> Valleys:
        """The level of the signal between the peaks, along the whole spectrum."""
        return find_valleys(self.signal, self.profile.fold if self.profile else None)

    @property
    def occupied(self) -> Mask:
        """The valleys among oligomers that overlap."""
        if self.profile is None:
            return np.zeros(len(self.valleys.mz), dtype=bool)
        among = np.interp(self.valleys.mz, self.profile.fold.row_mz, self.profile.has_signal) > 0
        return among & (self.valleys.mz >= self.profile.resolved_below_mz)

    def through(self, level: Floats) -> Floats:
        """A line through one level for each valley, at every sample."""
        mz, stride = self.trace.mz, len(self.trace.mz) // BASELINE_POINTS | 1
        if stride == 1:
            return interpolate(mz, self.valleys.mz, level)
        centres = np.append(mz[stride // 2 :: stride], mz[-1])
        return interpolate(centres, self.valleys.mz, level).repeat(stride)[: len(mz)]


def subtract_baseline(given: BaselineInput) -> tuple[Trace, Floats]:
    """The corrected trace, and the baseline in counts for each sample."""
    baseline = BASELINES["none" if given.trace.is_peak_list else given.settings.baseline](given)
    return replace(given.trace, counts=given.trace.counts - baseline), baseline


def _valley(given: BaselineInput) -> Floats:
    return given.through(given.valleys.level)


def _decay(given: BaselineInput) -> Floats:
    nowhere = np.zeros(len(given.valleys.mz), dtype=bool)
    level = never_rising(decay_level(given.valleys, nowhere, given.occupied))
    return given.through(level)


def _auto(given: BaselineInput) -> Floats:
    """Valley to valley as far up as the oligomers are resolved, and a decay from there on."""
    resolved = given.valleys.mz < (given.profile.resolved_below_mz if given.profile else 0)
    if resolved.all():
        return _valley(given)
    return given.through(decay_level(given.valleys, resolved, given.occupied))


BASELINES: dict[BaselineName, Callable[[BaselineInput], Floats]] = {
    "auto": _auto,
    "valley": _valley,
    "decay": _decay,
    "snip": lambda given: snip_baseline(given.trace, given.settings.snip_half_width_u),
    "none": lambda given: np.zeros(len(given.trace.counts)),
}
