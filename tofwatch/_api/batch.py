"""Results without their arrays: of many spectra, or of arrays in memory."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, Unpack

from numpy.typing import ArrayLike

from processing.evaluate import evaluate_file, examine_spectrum
from processing.formats.discovery import expand_paths
from processing.interpret.homopolymer.mass_list import EndGroupAnalysis, end_groups_of
from processing.model.method import Method
from processing.model.plan import Plan
from processing.model.result import Result, Source
from processing.numerics.arrays import Floats
from processing.pipeline import analyze_spectrum
from processing.repeat.autocorrelation import autocorrelation_by_lag
from tofwatch._api.analysis import examine_measurement
from tofwatch._api.measurement import Measurement, checked_arrays
from tofwatch._api.methods import (
    FilePath,
    MethodLike,
    MethodOptions,
    method_of,
    names_method_options,
    path_of,
)
from tofwatch._api.notebook import with_progress
from tofwatch._api.reading import one_or_many
from tofwatch._api.results import Results
from tofwatch._api.spectrum import Spectrum, unwrap


@names_method_options
def analyze(
    path: FilePath | Spectrum | Iterable[FilePath | Spectrum],
    method: MethodLike = None,
    *,
    progress: bool | None = None,
    **options: Unpack[MethodOptions],
) -> Results:
    """One result for each spectrum in a file, a folder searched in depth, or a list, in order.

    A list may hold paths and spectra. An input that cannot be read gives a result with the verdict
    `error`. A long run shows a bar in a notebook or a terminal, unless `progress` says otherwise.
    """
    used = method_of(method, options, analyze)
    inputs: list[Path | tuple[Measurement, Method]] = []
    for each in one_or_many(path):
        if isinstance(each, Spectrum):
            own = unwrap(each, "path")
            its = own.method_with(None, options, analyze) if method is None else own.adapted(used)
            inputs.append((own, its))
        else:
            inputs += expand_paths([path_of(each, "path")])
    results = Results()
    for item in with_progress(inputs, progress):
        if isinstance(item, Path):
            results += evaluate_file(item, Plan(used))
        else:
            results.append(examine_measurement(*item).result)
    return results


@names_method_options
def analyze_arrays(
    mz: ArrayLike, intensity: ArrayLike, method: MethodLike = None, **options: Unpack[MethodOptions]
) -> Result:
    """The result for a spectrum in memory. Raises `UnreadableError` if the arrays are none."""
    plan = Plan(method_of(method, options, analyze_arrays))
    return examine_spectrum(checked_arrays(mz, intensity), plan, Source()).result


@names_method_options
def analyze_end_groups(
    masses: ArrayLike,
    method: MethodLike = None,
    *,
    lengths: Sequence[int] | None = None,
    mass_uncertainty_u: float | None = None,
    mass_type: Literal["monoisotopic", "average"] = "monoisotopic",
    carbon_13: int = 0,
    **options: Unpack[MethodOptions],
) -> EndGroupAnalysis:
    """End groups from the m/z of one series.

    `lengths` are the chains' numbers of repeats, if known. `mass_uncertainty_u` is that of one
    mass; without it the scatter is used. `carbon_13` is the number of 13C in the listed peaks.
    """
    mz, used = checked_arrays(masses, masses).mz, method_of(method, options, analyze_end_groups)
    return end_groups_of(mz, used, lengths, mass_uncertainty_u, mass_type, carbon_13)


def mass_autocorrelation(
    mz: ArrayLike,
    intensity: ArrayLike,
    method: MethodLike = None,
    *,
    max_lag_u: float = 1000.0,
    mass_weighted: bool = False,
) -> tuple[Floats, Floats]:
    """Lags in u and the autocorrelation at each, after the method's baseline and resampling."""
    used = method_of(method, {}, mass_autocorrelation)
    grid = analyze_spectrum(checked_arrays(mz, intensity), used).grid
    return autocorrelation_by_lag(grid, max_lag_u, mass_weighted)
