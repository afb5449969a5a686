"""What lies behind a `Spectrum`: the arrays that are analysed, and what has been done to them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any

import msgspec
import numpy as np
from numpy.typing import ArrayLike

from processing.errors import SettingsError, UnreadableError
from processing.interpret.analysis import Analysis
from processing.model.layers import merged
from processing.model.method import Method, ResamplingName
from processing.model.peaks import Peaks
from processing.model.result import Source
from processing.model.spectrum import Spectrum
from processing.numerics.arrays import Floats
from processing.pipeline import prepare_spectrum
from processing.preprocess.mass_grid import MassGrid, to_mass_grid
from processing.preprocess.peaks import find_peaks, without_single_ions
from processing.preprocess.sampling import Trace, recover_trace
from tofwatch._api.methods import changed, method_of

# What a method must say of a trace's samples, which count ions.
AS_TRACE = {"input": {"kind": "profile", "jacobian_applied": False}}
AS_CORRECTED = {"mass_correction": None}


@dataclass(frozen=True, eq=False)
class Measurement:
    """`method` is the one that `data` were read with, and `fixed` holds for any other method too.

    With a `resampling`, the user sees bins of equal mass. `data` stay as they were, so that no
    order of steps applies the Jacobian twice. `check` raises for a method that would have read the
    file otherwise. `steps` say in words what has been done. Once the baseline is off, `raw_counts`
    still show the digitiser's step, by which single ions are told from peaks.
    """

    data: Spectrum
    source: Source = field(default_factory=Source)
    method: Method = field(default_factory=Method)
    fixed: Mapping[str, Any] = field(default_factory=dict)
    steps: tuple[str, ...] = ()
    raw_counts: Floats | None = None
    resampling: ResamplingName | None = None
    check: Callable[[Method], None] | None = None

    def method_with(
        self, given: object, options: Mapping[str, object], caller: Callable[..., object]
    ) -> Method:
        """The method that a call names, or else this one's own, as it applies to these data."""
        return self.adapted(method_of(self.method if given is None else given, options, caller))

    def adapted(self, method: Method) -> Method:
        """The method, without what it would do to these data a second time."""
        if self.check:
            self.check(method)
        return changed(method, self.fixed)

    @cached_property
    def trace(self) -> Trace:
        """The data as ion counts, on the axis that they have."""
        return recover_trace(self.data, changed(self.method, self.fixed).input)

    @cached_property
    def grid(self) -> MassGrid:
        """The ion counts in equal bins of mass."""
        return to_mass_grid(self.trace, self.resampling or self.method.processing.resampling)

    @cached_property
    def shown(self) -> tuple[Floats, Floats]:
        """The m/z and the intensities that the user sees, which cannot be written to."""
        arrays = (
            (self.grid.mz, self.grid.values)
            if self.resampling
            else (self.data.mz, self.data.signal)
        )
        mz, intensity = (each.view() for each in arrays)
        mz.flags.writeable = intensity.flags.writeable = False
        return mz, intensity

    def after(self, step: str, data: Spectrum, *fixed: Mapping[str, Any]) -> "Measurement":
        """With other data, which are no longer those of the file's checksum."""
        tables = dict(self.fixed)
        for each in fixed:
            tables = merged(tables, each)
        source = msgspec.structs.replace(self.source, sha256=None)
        return replace(self, data=data, source=source, fixed=tables, steps=(*self.steps, step))

    def as_trace(self, step: str, trace: Trace, is_corrected: bool = False) -> "Measurement":
        """With a trace as the data. `is_corrected` says that its m/z have been corrected."""
        data = replace(
            self.data,
            mz=trace.mz,
            intensity=trace.counts,
            inverted=False,
            centroided=None,
            analyser=None,
        )
        return self.after(step, data, AS_TRACE, AS_CORRECTED if is_corrected else {})

    def prepared(self, method: Method) -> tuple[Analysis, Trace]:
        """The pipeline up to its fit, and the trace less its baseline. The axis stays as it is."""
        analysis, _, corrected = prepare_spectrum(self.data, method)
        return analysis, corrected

    def peaks(self) -> Peaks:
        """On the axis as it is. A baseline that is still there is taken off first."""
        if listed := self.trace.listed:
            return Peaks.from_list(*listed)
        if self.raw_counts is None:
            return self.prepared(changed(self.method, self.fixed))[0].all_peaks
        return without_single_ions(find_peaks(self.grid), self.raw_counts)


def checked_arrays(axis: ArrayLike, intensity: ArrayLike, name: str = "mz") -> Spectrum:
    """Copies of a caller's arrays. Raises `UnreadableError` if they are no spectrum."""
    try:
        across, values = np.array(axis, dtype=np.float64), np.array(intensity, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise UnreadableError(f"{name} and intensity must hold numbers: {error}") from error
    if across.ndim != 1 or across.shape != values.shape:
        raise UnreadableError(f"{name} and intensity must be one-dimensional and equally long")
    if not (np.isfinite(across).all() and np.isfinite(values).all()):
        raise UnreadableError(f"{name} and intensity must be finite")
    return Spectrum(across, values)


def checked_range(mz_min: object, mz_max: object) -> tuple[float, float]:
    """The two ends of a range of m/z, where None is no limit. Raises `SettingsError`."""
    low, high = -np.inf if mz_min is None else mz_min, np.inf if mz_max is None else mz_max
    if not (isinstance(low, Real) and isinstance(high, Real) and float(low) < float(high)):
        raise SettingsError("mz_min and mz_max must be numbers, and mz_min the lower")
    return float(low), float(high)
