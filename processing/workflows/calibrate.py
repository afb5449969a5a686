"""`tofwatch calibrate`: fit the axis of one spectrum to known masses."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import msgspec
import numpy as np
from msgspec.structs import replace
from numpy.polynomial import polynomial

from processing.calibration.correction import Matches, fit_correction
from processing.calibration.references import SEARCH_WINDOW, peak_matches, residuals
from processing.errors import SettingsError, UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.registry import open_acquisition
from processing.interpret.analysis import Analysis
from processing.interpret.series_references import anchored_matches
from processing.model.method import MassCorrection, Method, TimeCalibration
from processing.model.spectrum import Spectrum
from processing.model.time_calibration import Calibration
from processing.pipeline import analyze_spectrum
from processing.workflows.anchor import (
    NEAR_REPEATS,
    Anchor,
    is_named_oligomer,
    is_one_of_several,
    number_by_oligomer,
    number_by_spacing,
)

PROVISIONAL = TimeCalibration(c1=1000.0)  # lets a trace with no calibration be read at all
MAX_RMS_PPM = 1000.0  # beyond this, peaks have been paired with the wrong masses


@dataclass(frozen=True)
class Reference:
    """A known ion, by its true m/z.

    `seen_at` is where its peak lies on the file's own axis: in m/z, or in ns without a calibration.
    """

    mass: float
    seen_at: float | None = None


@dataclass(frozen=True)
class Calibrated:
    """A new calibration, with the reference peaks before and after it.

    One of `time` and `correction` is set. `before` is None if the file had no calibration.
    `anchor` is the oligomer that numbered a series, unless an ion of another compound did.
    """

    time: TimeCalibration | None
    correction: MassCorrection | None
    before: Matches | None
    after: Matches
    anchor: Anchor | None = None
    warnings: tuple[str, ...] = ()

    def as_toml(self) -> str:
        """The `[calibration]` or `[mass_correction]` table, as a method file takes it."""
        name, table = (
            ("calibration", self.time) if self.time else ("mass_correction", self.correction)
        )
        rows = (
            f"{key} = {msgspec.json.encode(value).decode()}\n"
            for key, value in msgspec.to_builtins(table).items()
        )
        fit = f"{len(self.after.true)} peaks, which it fits to {self.after.rms_ppm:.1f} ppm rms"
        warnings = "".join(f"# {each}\n" for each in self.warnings)
        return f"# From {fit}.\n{warnings}[{name}]\n{''.join(rows)}"


def calibrate(
    acquisition: Acquisition, method: Method, references: Sequence[Reference], with_series: bool
) -> Calibrated:
    """Fit the mass axis of one spectrum to known peaks.

    With `with_series` it is fitted to the method's oligomer series, with the references as anchors.
    With none, the series' own spacing has to settle its chain lengths.
    """
    if len({each.mass for each in references}) < max(len(references), 0 if with_series else 2):
        raise SettingsError(
            "give two or more different --peak masses, or name a polymer standard with --repeat, "
            "--end-groups and --cation"
        )
    method = replace(
        method,
        mass_correction=None,
        role="sample",
        processing=replace(method.processing, recalibrate=False),
    )
    spectrum = _first(acquisition, replace(method, calibration=method.calibration or PROVISIONAL))
    near = [each.seen_at or each.mass for each in references]
    is_raw = (
        method.calibration is None
        and spectrum.calibration is not None
        and spectrum.calibration_source == "method"
    )
    if is_raw and not references:
        raise UnreadableError(
            "its flight times have no calibration yet, so the standard alone gives no chain "
            "lengths; give one known ion as --anchor NANOSECONDS=MASS"
        )
    if is_raw:
        spectrum, near = _roughly_calibrated(acquisition, method, spectrum, references)

    analysis = analyze_spectrum(
        spectrum, method if with_series else replace(method, polymer=Method().polymer)
    )
    matches, anchor, warnings = (
        _series_matches(analysis, references, near, is_raw)
        if with_series
        else (peak_matches(analysis.all_peaks, [each.mass for each in references], near), None, ())
    )

    time, correction, after = None, None, residuals(matches)
    if spectrum.calibration is None:
        correction = fit_correction(matches)
    else:
        time, after = _fit_time(
            spectrum.calibration,
            matches,
            spectrum.calibration_source == "file",
        )
    if not after.rms_ppm <= MAX_RMS_PPM:
        raise UnreadableError(
            f"the peaks do not fit these masses ({after.rms_ppm:.0f} ppm rms); "
            "give each as SEEN=MASS"
        )
    return Calibrated(time, correction, None if is_raw else matches, after, anchor, warnings)


def _series_matches(
    analysis: Analysis, references: Sequence[Reference], near: Sequence[float], is_raw: bool
) -> tuple[Matches, Anchor | None, tuple[str, ...]]:
    """The oligomers with their true m/z, the one that numbered them if any, and warnings.

    The last reference is the anchor, and `near` is where each is looked for.
    """
    polymer, method = analysis.homopolymer, analysis.method
    if not (polymer and polymer.series):
        raise UnreadableError("it shows no polymer series to calibrate on")
    if not references:
        numbering, warnings = number_by_spacing(polymer, method)
        return numbering.matches, numbering.anchor, tuple(warnings)

    mass, is_located = references[-1].mass, is_raw or references[-1].seen_at is not None
    is_alone = len(references) == 1
    if is_alone and is_located and (own := number_by_oligomer(polymer, method, mass, near[-1])):
        return own.matches, own.anchor, ()
    masses, peaks = [each.mass for each in references], analysis.all_peaks
    known = peak_matches(peaks, masses, near)
    if is_one_of_several(polymer, peaks, float(known.measured[-1]), near[-1]):
        # The tallest oligomer in the window need not be the one that was meant.
        if is_located:
            distance_u = np.abs(peaks.mz - near[-1])
            is_near = distance_u < NEAR_REPEATS * polymer.repeat.mass
            is_far = distance_u > SEARCH_WINDOW * near[-1]
            known = peak_matches(peaks[is_near | is_far], masses, near)
        elif is_alone and is_named_oligomer(polymer, method, mass):
            return _series_matches(analysis, (), (), is_raw)
        else:
            raise UnreadableError(
                f"the tallest peak within {SEARCH_WINDOW:.0%} of the anchor {mass:g} is one of "
                "several oligomers; say where the anchor lies, as --anchor SEEN=MASS"
            )
    chemistry = dataclasses.replace(
        polymer.chemistry, unit=method.expected_unit.formula if method.expected_unit else None
    )
    matches = anchored_matches(polymer.series[0], chemistry, known)
    anchor_ppm, worst_ppm = (np.abs(each.errors_ppm).max() for each in (known, matches))
    if not is_raw and worst_ppm > anchor_ppm + 1e6 * SEARCH_WINDOW:
        raise UnreadableError(
            f"the anchor would move the series by {worst_ppm / 1e6:.1%}, far more than its own "
            "error; check its mass, and the end groups and cation"
        )
    return matches, None, ()


def _first(acquisition: Acquisition, method: Method) -> Spectrum:
    spectrum = next(open_acquisition(acquisition, method)[1])
    if isinstance(spectrum, UnreadableError):
        raise spectrum
    return spectrum


def _roughly_calibrated(
    acquisition: Acquisition, method: Method, spectrum: Spectrum, references: Sequence[Reference]
) -> tuple[Spectrum, list[float]]:
    """A first calibration from the times given, or else from the tallest peaks in order."""
    masses = np.array([each.mass for each in references])
    if all(each.seen_at for each in references):
        times = np.array([each.seen_at for each in references], dtype=float)
    else:
        peaks = analyze_spectrum(spectrum, Method()).all_peaks
        chosen: list[float] = []
        for mz in peaks.mz[np.argsort(-peaks.area / peaks.width_u * np.sqrt(peaks.mz))]:
            if len(chosen) < len(masses) and all(abs(mz / other - 1) > 0.01 for other in chosen):
                chosen.append(float(mz))
        if len(chosen) < len(masses):
            raise UnreadableError(f"it has only {len(chosen)} peaks for {len(masses)} masses")
        times = PROVISIONAL.c1 * np.sqrt(np.sort(chosen))[np.argsort(np.argsort(masses))]
    t0, c1 = (
        polynomial.polyfit(np.sqrt(masses), times, 1)
        if len(masses) > 1
        else (0.0, times[0] / np.sqrt(masses[0]))
    )
    if c1 <= 0:
        raise UnreadableError("the heavier peaks must arrive later")
    rough = TimeCalibration(c1=float(c1), t0_ns=float(t0))
    near_mz = ((times - t0) / c1) ** 2
    return _first(acquisition, replace(method, calibration=rough)), near_mz.tolist()


def _fit_time(
    own: Calibration, matches: Matches, replaces_file: bool
) -> tuple[TimeCalibration, Matches]:
    """What so few peaks cannot determine is kept from the spectrum's own calibration."""
    times = own.time_ns(matches.measured)
    root, is_curved = np.sqrt(matches.true + own.mass_offset_u), matches.degree == 2
    kept = own.c3 * root**3 + (0 if is_curved else own.c2 * root**2)
    terms = polynomial.polyfit(root, times - kept, matches.degree).tolist()
    fitted = TimeCalibration(
        terms[1],
        terms[0],
        terms[2] if is_curved else own.c2,
        own.c3,
        own.mass_offset_u,
        replaces_file,
    )
    return fitted, Matches(fitted.curve.mz(times), matches.true)
