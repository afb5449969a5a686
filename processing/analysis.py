"""Everything that the pipeline worked out for one spectrum, before it is judged and summarised."""

from dataclasses import dataclass

from processing.arrays import Floats
from processing.distribution.moments import PolymerIons
from processing.massgrid import MassGrid
from processing.method import Method
from processing.pickup import Line
from processing.repeat.search import Search
from processing.result import Distribution, Repeat
from processing.sampling import Trace
from processing.spectrum import Spectrum
from processing.windowed_snr import SnrProfile


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """`trace` still has its baseline and `grid` does not. `snr` is the repeat's or the hump's."""

    spectrum: Spectrum
    method: Method
    trace: Trace
    pickup: tuple[Line, ...]
    search: Search
    profile: SnrProfile | None
    baseline: Floats
    grid: MassGrid
    ions: PolymerIons | None
    snr: float | None
    repeat: Repeat | None
    distribution: Distribution | None
    notes: tuple[str, ...]

    @property
    def signal_range(self) -> tuple[float, float] | None:
        if self.ions is None:
            return None
        low, high = float(self.trace.mz[0]), float(self.trace.mz[-1])
        return max(self.ions.grid.start_mz, low), min(self.ions.grid.end_mz, high)
