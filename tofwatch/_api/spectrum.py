"""A spectrum, and the steps that can be taken on it one by one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import msgspec
import numpy as np
from numpy.typing import ArrayLike

from processing.calibration.correction import apply_correction, fit_correction
from processing.calibration.references import peak_matches, residuals
from processing.errors import SettingsError, UnreadableError
from processing.formats.flight_time import spectrum_from_times
from processing.model.keywords import method_changes
from processing.model.method import BaselineName, ResamplingName
from processing.model.result import Source
from processing.model.spectrum import Metadata
from processing.numerics.arrays import Floats
from processing.output.labels import source_title
from processing.output.notebook.cards import Card, short
from processing.output.report import style
from processing.output.report.thinning import between, thin
from processing.preprocess.averaging import mean_trace
from processing.repeat.autocorrelation import autocorrelation_by_lag
from processing.workflows.calibrate import MAX_RMS_PPM
from tofwatch._api.figure import POINTS, Figure
from tofwatch._api.measurement import AS_CORRECTED, Measurement, checked_arrays, checked_range
from tofwatch._api.methods import (
    FilePath,
    MethodLike,
    MethodOptions,
    changed,
    method_of,
    names_method_options,
    path_of,
    plain,
)
from tofwatch._api.table import Table, require_pandas

if TYPE_CHECKING:
    import pandas

    from tofwatch._api.analysis import Analysis

FACTS = {
    "path": "File",
    "member": "Member",
    "mode": "Mode",
    "polarity": "Polarity",
    "shots": "Shots",
    "acquired_at": "Acquired",
}
SEPARATORS = {".txt": " ", ".csv": ",", ".tsv": "\t"}


class Spectrum:
    """Intensities against m/z: a profile or a peak list. Each step returns a new value.

    Raises `UnreadableError` if the arrays are no spectrum. To read a file, use `tofwatch.read`.
    """

    __slots__ = ("_own",)

    def __init__(self, mz: ArrayLike, intensity: ArrayLike, *, sample: str | None = None) -> None:
        data = checked_arrays(mz, intensity)
        if not len(data.mz):
            raise UnreadableError("mz and intensity are empty")
        self._own = Measurement(data, Source(sample=None if sample is None else str(sample)))

    @classmethod
    def from_flight_times(
        cls,
        time_ns: ArrayLike,
        intensity: ArrayLike,
        calibration: MethodLike,
        *,
        sample: str | None = None,
    ) -> "Spectrum":
        """A spectrum from rising flight times in ns.

        `calibration` holds the constants of t = t0_ns + c1 sqrt(m/z) + c2 m/z, as a dict such as
        {"t0_ns": 250, "c1": 1500}, or is a method with a [calibration] table.
        """
        if isinstance(calibration, Mapping) and "calibration" not in calibration:
            calibration = {"calibration": calibration}
        method = method_of(calibration, {}, cls.from_flight_times)
        if method.calibration is None:
            raise SettingsError("calibration: the method has no [calibration] table")
        given = checked_arrays(time_ns, intensity, "time_ns")
        data = spectrum_from_times(given.mz, given.intensity, method.calibration.curve, Metadata())
        source = Source(sample=None if sample is None else str(sample))
        return wrap(Measurement(replace(data, calibration_source="method"), source, method))

    @property
    def mz(self) -> Floats:
        """The m/z of each point, as an array that cannot be written to."""
        return self._own.shown[0]

    @property
    def intensity(self) -> Floats:
        """The intensity at each point, with the peaks pointing up."""
        return self._own.shown[1]

    @property
    def source(self) -> Source:
        """Where the spectrum came from: `path`, `sample`, `spot` and so on, as in a result."""
        return self._own.source

    @names_method_options
    def analyze(self, method: MethodLike = None, **options: Unpack[MethodOptions]) -> "Analysis":
        """The whole analysis, which needs none of the other steps first.

        `method` is a `Method`, a file or a dict, by default the one that the spectrum was read
        with. Raises `SettingsError` for a mistake, and `UnreadableError` if nothing can be done.
        """
        from tofwatch._api.analysis import Analysis  # which is made of spectra

        return Analysis(self._own, self._own.method_with(method, options, self.analyze))

    def crop(self, mz_min: float | None = None, mz_max: float | None = None) -> "Spectrum":
        """The points from `mz_min` to `mz_max`. None leaves that end as it is."""
        (low, high), data = checked_range(mz_min, mz_max), self._own.data
        if not (kept := (low <= data.mz) & (data.mz <= high)).any():
            raise SettingsError(f"no point lies in that range; the spectrum has {self._range()}")
        part = replace(data, mz=data.mz[kept], intensity=data.intensity[kept])
        step = f"cropped to m/z {part.mz.min():.6g} to {part.mz.max():.6g}"
        return wrap(self._own.after(step, part))

    def calibrate(
        self,
        masses: Sequence[float],
        *,
        near: Sequence[float] | None = None,
        on: "Spectrum | None" = None,
    ) -> "Spectrum":
        """The spectrum with its axis corrected, so that reference peaks lie at their true `masses`.

        Each is the tallest peak within 1 % of its mass, or of its entry in `near`. The peaks are
        looked for in this spectrum, or `on` that of a calibrant. Masses are monoisotopic where
        isotopes are resolved, and average elsewhere.
        """
        true, places = _masses(masses, "masses"), None if near is None else _masses(near, "near")
        if places is not None and len(places) != len(true):
            raise SettingsError("near needs one m/z for each of the masses")
        matches = peak_matches(unwrap(self if on is None else on, "on").peaks(), true, places)
        if not (rms_ppm := residuals(matches).rms_ppm) <= MAX_RMS_PPM:
            raise UnreadableError(
                f"the peaks do not fit these masses ({rms_ppm:.0f} ppm rms); "
                "say where each lies, with near"
            )
        data = apply_correction(self._own.data, fit_correction(matches))
        step = f"calibrated on {len(true)} peaks, which were {matches.rms_ppm:.0f} ppm rms off"
        return wrap(self._own.after(step, data, AS_CORRECTED))

    def subtract_baseline(
        self, baseline: BaselineName | None = None, *, repeat: str | None = None
    ) -> "Spectrum":
        """The spectrum less its baseline and any electronic pickup, as ion counts in each sample.

        `baseline` is "auto", "valley", "decay", "snip" or "none", by default as in the method. The
        valleys are found by the repeat, which may be named. A peak list stays as it is.
        """
        own = self._own
        chosen = {"processing": {"baseline": baseline}} if baseline is not None else {}
        method = own.adapted(changed(own.method, chosen | method_changes(repeat=repeat)))
        if own.trace.is_peak_list:
            return self
        corrected = own.prepared(method)[1]
        step = f"baseline subtracted ({method.processing.baseline})"
        done = own.as_trace(step, corrected)
        return wrap(
            replace(done, raw_counts=own.trace.counts if own.raw_counts is None else own.raw_counts)
        )

    def apply_jacobian(self, resampling: ResamplingName | None = None) -> "Spectrum":
        """The ions in bins of equal mass, so that heights and areas compare along the axis.

        `resampling` is "partial_integration" or "jacobian", by default as in the method. No later
        step applies the Jacobian again. A peak list stays as it is.
        """
        chosen = {"processing": {"resampling": resampling}} if resampling is not None else {}
        method = changed(self._own.method, chosen)
        if method.processing.resampling == "interpolation":
            raise SettingsError(
                "'interpolation' applies no Jacobian; choose 'partial_integration' or 'jacobian'"
            )
        if self._own.trace.is_peak_list:
            return self
        return wrap(replace(self._own, resampling=method.processing.resampling))

    def autocorrelate(self, max_lag_u: float = 1000.0, *, mass_weighted: bool = False) -> Table:
        """The mass autocorrelation of the spectrum as it is: columns `lag_u` and `correlation`.

        It is 1 at lag 0, and peaks at the repeat. Subtract the baseline first.
        """
        lags, values = autocorrelation_by_lag(self._own.grid, max_lag_u, mass_weighted)
        return _table("autocorrelation", lag_u=lags, correlation=values)

    def windowed_snr(self, repeat: str | None = None) -> Table:
        """The S/N of the repeat in windows along the axis: columns `mz`, `snr` and `spacing_u`.

        Above 4 there is polymer. The table is empty if no repeat is found.
        """
        method = self._own.method_with(None, {"repeat": repeat}, self.windowed_snr)
        if (found := self._own.prepared(method)[0].profile) is None:
            return Table("windowed S/N", ("mz", "snr", "spacing_u"), ())
        spacing = np.full(len(found.snr), found.fold.period_u)
        return _table("windowed S/N", mz=found.window_mz, snr=found.snr, spacing_u=spacing)

    def pick_peaks(self) -> Table:
        """The peaks with an S/N above 4: columns `mz`, `area`, `width_u`, `resolution` and `snr`.

        Areas are ion counts above the baseline. A peak list gives its own peaks.
        """
        found = self._own.peaks()
        width = found.width_u
        columns = {"area": found.area, "width_u": width, "resolution": found.mz / width}
        return _table("peaks", mz=found.mz, **columns, snr=found.snr)

    def plot(self, *, mz_min: float | None = None, mz_max: float | None = None) -> Figure:
        """The spectrum as it is. A narrow range of m/z is drawn in full detail."""
        order = np.argsort(self.mz, kind="stable")
        low, high = checked_range(mz_min, mz_max)
        mz, intensity = between(self.mz[order], self.intensity[order], low, high)
        if not ((low <= mz) & (mz <= high)).any():
            raise SettingsError(f"no point lies in that range; the spectrum has {self._range()}")
        if self._is_peak_list():
            mz, intensity = mz.repeat(3), np.outer(intensity, [0, 1, 0]).ravel()
        title = source_title(self.source)
        line = style.line(title, *thin(mz, intensity, POINTS))
        unit = "Ions in each bin" if self._own.resampling else "Intensity"
        return Figure("measured", title, style.figure([line], style.MZ, unit))

    def save(self, path: FilePath) -> None:
        """Write m/z and intensity as .txt, .csv or .tsv, which tofwatch reads again.

        They are written as they were before `apply_jacobian`, since a reader applies that.
        """
        target, own = path_of(path, "path"), self._own
        if (separator := SEPARATORS.get(target.suffix.lower())) is None:
            raise SettingsError(f"{target}: a spectrum's name ends in {', '.join(SEPARATORS)}")
        origin = Path(own.source.path or "")
        if target.is_file() and origin.is_file() and target.samefile(origin):
            raise SettingsError(f"{target} is the spectrum's own file, and is not overwritten")
        is_stated = own.data.analyser or own.adapted(own.method).input.jacobian_applied
        columns = own.data.mz, own.data.signal
        if is_stated and not own.trace.is_peak_list:  # two columns could not say so again
            columns = own.trace.mz, own.trace.counts
        heading = f"m/z{separator}intensity"
        rows = np.column_stack(columns)
        np.savetxt(target, rows, ("%.6f", "%.10g"), separator, header=heading, comments="")

    def to_dataframe(self) -> "pandas.DataFrame":
        """A pandas DataFrame with the columns `mz` and `intensity`."""
        return require_pandas().DataFrame({"mz": self.mz, "intensity": self.intensity})

    def __len__(self) -> int:
        return len(self.mz)

    def __repr__(self) -> str:
        return f"<Spectrum {short(source_title(self.source))!r}: {self._range()}>"

    def _repr_html_(self) -> str:
        about = msgspec.structs.asdict(self.source)
        facts = [("Spectrum", self._range())]
        facts += [(label, str(about[key])) for key, label in FACTS.items() if about[key]]
        steps = [*self._own.steps, *["Jacobian applied"] * bool(self._own.resampling)]
        facts += [("Steps", "; ".join(steps))] if steps else []
        return Card(source_title(self.source), facts=facts).html()

    def _range(self) -> str:
        return f"{len(self):,} points, m/z {self.mz.min():.1f} to {self.mz.max():.1f}"

    def _is_peak_list(self) -> bool:
        try:
            return self._own.trace.is_peak_list
        except UnreadableError:  # too short to be analysed, yet it can be drawn
            return False


def average(spectra: Iterable[Spectrum]) -> Spectrum:
    """The mean of several profile spectra of one sample, over the m/z that they share.

    It lies on the first one's axis. Axes that disagree broaden the peaks, so calibrate them first.
    """
    if not isinstance(spectra, Iterable) or not (own := [unwrap(x, "each") for x in spectra]):
        raise SettingsError("average needs a list of one or more spectra")
    for key in ("mode", "polarity"):
        if len(kinds := {getattr(each.source, key) for each in own} - {None}) > 1:
            raise UnreadableError(f"{' and '.join(sorted(kinds))} spectra cannot be averaged")
    mean = own[0].as_trace(f"mean of {len(own)} spectra", mean_trace([each.trace for each in own]))
    shared = {
        key: value
        for key, value in msgspec.structs.asdict(mean.source).items()
        if all(getattr(each.source, key) == value for each in own)
    }
    shots = [each.source.shots or 0 for each in own]
    source = msgspec.structs.replace(Source(**shared), shots=sum(shots) if all(shots) else None)
    raw = [each.raw_counts for each in own if each.raw_counts is not None]
    raw_counts = raw[0] / len(own) if len(raw) == len(own) else None
    return wrap(replace(mean, source=source, raw_counts=raw_counts))


def wrap(own: Measurement) -> Spectrum:
    """The `Spectrum` that shows a measurement."""
    spectrum = Spectrum.__new__(Spectrum)
    spectrum._own = own
    return spectrum


def unwrap(spectrum: object, name: str) -> Measurement:
    """What lies behind the argument `name`. Raises `SettingsError` if that is no `Spectrum`."""
    if not isinstance(spectrum, Spectrum):
        raise SettingsError(f"{name} must be a Spectrum, as tofwatch.read gives it")
    return spectrum._own


def _table(title: str, **columns: Floats) -> Table:
    return Table(title, columns, np.column_stack(list(columns.values())).tolist())


def _masses(given: object, name: str) -> list[float]:
    values = plain(given)
    if not (
        isinstance(values, list)
        and all(isinstance(each, int | float) and 0 < each < np.inf for each in values)
        and 0 < len(values) == len(set(values))
    ):
        raise SettingsError(f"{name} must be a list of different m/z, each above 0")
    return values
