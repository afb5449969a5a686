"""The functions that `tofwatch` exports."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from processing.errors import SettingsError, UnreadableError
from processing.evaluate import evaluate_file, examine_spectrum
from processing.formats.discovery import expand_paths
from processing.interpret.homopolymer.mass_list import EndGroupAnalysis, end_groups_of
from processing.model import method as methods
from processing.model.lab_library import with_entries
from processing.model.method import Method as Method
from processing.model.plan import Plan
from processing.model.result import Result as Result
from processing.model.result import Source
from processing.model.spectrum import Spectrum
from processing.model.tomlfile import convert
from processing.numerics.arrays import Floats
from processing.pipeline import analyze_spectrum
from processing.repeat import autocorrelation


def load_method(source: str | PathLike[str] | Mapping[str, Any]) -> Method:
    """A method from a TOML file, or from a dict of the same shape. Raises `SettingsError`."""
    if isinstance(source, Mapping):
        return convert(with_entries(dict(source), Path(), "method"), Method, "method")
    return methods.load_method(Path(source))


def analyze(path: str | PathLike[str], method: Method | None = None) -> list[Result]:
    """One result for each spectrum in a file, or in a folder searched in depth.

    An input that cannot be read gives a result with the verdict `error`.
    """
    files, plan = expand_paths([Path(path)]), Plan(_checked(method))
    return [result for file in files for result in evaluate_file(file, plan)]


def analyze_arrays(mz: ArrayLike, intensity: ArrayLike, method: Method | None = None) -> Result:
    """The result for a spectrum in memory. Raises `UnreadableError` if the arrays are none."""
    return examine_spectrum(_spectrum(mz, intensity), Plan(_checked(method)), Source()).result


def analyze_end_groups(
    masses: ArrayLike,
    method: Method | None = None,
    *,
    lengths: Sequence[int] | None = None,
    mass_uncertainty_u: float | None = None,
    mass_type: Literal["monoisotopic", "average"] = "monoisotopic",
    carbon_13: int = 0,
) -> EndGroupAnalysis:
    """End groups from the m/z of one series.

    `lengths` are the chains' numbers of repeats, if known. `mass_uncertainty_u` is that of one
    mass; without it the scatter is used. `carbon_13` is the number of 13C in the listed peaks.
    """
    mz = _spectrum(masses, masses).mz
    return end_groups_of(mz, _checked(method), lengths, mass_uncertainty_u, mass_type, carbon_13)


def mass_autocorrelation(
    mz: ArrayLike,
    intensity: ArrayLike,
    method: Method | None = None,
    *,
    max_lag_u: float = 1000.0,
    mass_weighted: bool = False,
) -> tuple[Floats, Floats]:
    """Lags in u and the autocorrelation at each, after the method's baseline and resampling."""
    if not max_lag_u > 0:
        raise SettingsError("max_lag_u must be positive")
    grid = analyze_spectrum(_spectrum(mz, intensity), _checked(method)).grid
    reach_u = min(max_lag_u, grid.end_mz - grid.start_mz)
    values = autocorrelation.mass_autocorrelation(grid, reach_u, mass_weighted)
    return grid.step_u * np.arange(len(values), dtype=np.float64), values


def _checked(method: object) -> Method:
    if method is None:
        return Method()
    if not isinstance(method, Method):
        raise SettingsError("method must be a Method; pass a file or a dict through load_method")
    return method


def _spectrum(mz: ArrayLike, intensity: ArrayLike) -> Spectrum:
    try:
        axis, values = np.array(mz, dtype=np.float64), np.array(intensity, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise UnreadableError(f"mz and intensity must hold numbers: {error}") from error
    if axis.ndim != 1 or axis.shape != values.shape:
        raise UnreadableError("mz and intensity must be one-dimensional and equally long")
    if not (np.isfinite(axis).all() and np.isfinite(values).all()):
        raise UnreadableError("mz and intensity must be finite")
    return Spectrum(axis, values)
