"""From bytes or a spectrum to results. The daemon, `analyze` and the Python API all come here."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from processing.errors import UnreadableError
from processing.failure import failure_result, source_of
from processing.formats.acquisition import Acquisition, load_acquisition, path_label
from processing.formats.registry import open_acquisition
from processing.limits import MAX_INTENSITY, MAX_SPECTRA
from processing.method import Method
from processing.pipeline import analyze_spectrum
from processing.result import Result, Source
from processing.spectrum import Spectrum
from processing.summary import describe_spectrum, summarize


def evaluate_file(path: Path, method: Method) -> list[Result]:
    try:
        acquisition = load_acquisition(path)
    except (OSError, UnreadableError) as error:
        return [failure_result(source_of(path_label(path)), method, error)]
    return list(evaluate(acquisition, method))


def evaluate(acquisition: Acquisition, method: Method) -> Iterator[Result]:
    """One result for each spectrum, and always at least one. Bad input raises nothing."""
    source = source_of(acquisition.path, acquisition.data)
    try:
        name, reading = open_acquisition(acquisition, method)
        source = replace(source, format=name)
        for spectrum in reading:
            if source.index >= MAX_SPECTRA:
                raise UnreadableError(f"it holds more than {MAX_SPECTRA:,} spectra, the limit")
            if isinstance(spectrum, UnreadableError):
                yield failure_result(source, method, spectrum)
            else:
                known = {
                    key: value
                    for key, value in asdict(spectrum.metadata).items()
                    if value is not None
                }
                yield evaluate_spectrum(spectrum, method, replace(source, **known))
            source = replace(source, index=source.index + 1)
    except Exception as error:
        yield failure_result(source, method, _explained(error))


def evaluate_spectrum(spectrum: Spectrum, method: Method, source: Source) -> Result:
    try:
        return summarize(analyze_spectrum(spectrum, method), source)
    except Exception as error:
        describable = len(spectrum.mz) and np.abs(spectrum.intensity).max() <= MAX_INTENSITY
        summary = describe_spectrum(spectrum) if describable else None
        return failure_result(source, method, _explained(error), summary)


def _explained(error: Exception) -> UnreadableError:
    """A fault of ours must not lose the spectrum or stop a batch, but it is named as ours."""
    if isinstance(error, UnreadableError):
        return error
    if isinstance(error, MemoryError):
        return UnreadableError("there is not enough memory to analyse it")
    return UnreadableError(f"internal error, please report it with this file: {error!r}")
