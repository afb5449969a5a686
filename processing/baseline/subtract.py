"""The table of baselines. A new one is one function and one line here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from processing.arrays import Floats, Mask
from processing.baseline.decay import decay_level, never_rising
from processing.baseline.snip import snip_baseline
from processing.baseline.valleys import Valleys, find_valleys, interpolate
from processing.massgrid import MassGrid
from processing.method import BaselineName, Processing
from processing.sampling import Trace
from processing.windowed_snr import SnrProfile

BASELINE_POINTS = 25_000  # in a longer trace, neighbouring samples share a value


@dataclass(frozen=True)
class Terrain:
    """What a baseline may know of the spectrum. `profile` is None if there is no repeat."""

    trace: Trace
    signal: MassGrid
    settings: Processing
    profile: SnrProfile | None = None

    @cached_property
    def valleys(self) -> Valleys:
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


def subtract_baseline(terrain: Terrain) -> tuple[Trace, Floats]:
    """The corrected trace, and the baseline in counts for each sample."""
    baseline = BASELINES["none" if terrain.trace.is_peak_list else terrain.settings.baseline](
        terrain
    )
    return replace(terrain.trace, counts=terrain.trace.counts - baseline), baseline


def _valley(terrain: Terrain) -> Floats:
    return terrain.through(terrain.valleys.level)


def _decay(terrain: Terrain) -> Floats:
    nowhere = np.zeros(len(terrain.valleys.mz), dtype=bool)
    level = never_rising(decay_level(terrain.valleys, nowhere, terrain.occupied))
    return terrain.through(level)


def _auto(terrain: Terrain) -> Floats:
    """Valley to valley as far up as the oligomers are resolved, and a decay from there on."""
    resolved = terrain.valleys.mz < (terrain.profile.resolved_below_mz if terrain.profile else 0)
    if resolved.all():
        return _valley(terrain)
    return terrain.through(decay_level(terrain.valleys, resolved, terrain.occupied))


BASELINES: dict[BaselineName, Callable[[Terrain], Floats]] = {
    "auto": _auto,
    "valley": _valley,
    "decay": _decay,
    "snip": lambda terrain: snip_baseline(terrain.trace, terrain.settings.snip_half_width_u),
    "none": lambda terrain: np.zeros(len(terrain.trace.counts)),
}
