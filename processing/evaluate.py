"""From bytes or a spectrum to results. The daemon, `analyze` and the Python API all come here."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition, load_acquisition
from processing.formats.format import metadata_of
from processing.formats.plate_sheet.lookup import sheet_for
from processing.formats.registry import open_acquisition
from processing.interpret.analysis import Analysis, Examined
from processing.interpret.calibrant_check import checked, with_declined
from processing.model.limits import MAX_INTENSITY
from processing.model.method import Method
from processing.model.plan import Plan
from processing.model.result import Result, Source
from processing.model.spectrum import Metadata, Spectrum
from processing.numerics.memory import reuse_freed_memory
from processing.output.failure import failure_result, source_of
from processing.output.summary import describe_spectrum, summarize
from processing.pipeline import analyze_spectrum
from processing.system.paths import path_label


def evaluate(acquisition: Acquisition, plan: Plan) -> Iterator[Result]:
    """One result for each spectrum, and always at least one. Bad input raises nothing."""
    return (each.result for each in examine(acquisition, plan))


def evaluate_file(path: Path, plan: Plan) -> list[Result]:
    """One result for each spectrum in a file; an `error` result if it cannot be read."""
    return [each.result for each in examine_file(path, plan)]


def examine_file(path: Path, plan: Plan) -> Iterator[Examined]:
    """The result of each spectrum in a file, with the arrays behind it. Bad input gives one too.

    The nearest plate sheet above the file is obeyed.
    """
    plan = with_sheet_for(path, plan)
    try:
        acquisition = load_acquisition(path)
    except (OSError, UnreadableError) as error:
        source = plan.label(source_of(path_label(path)))
        yield Examined(failure_result(source, plan.method_for(source), error))
    else:
        yield from examine(acquisition, plan)


def with_sheet_for(path: Path, plan: Plan) -> Plan:
    """The plan with the nearest plate sheet above a file on disk, if there is one."""
    return replace(plan, sheet=sheet) if (sheet := sheet_for(path)) else plan


def examine(acquisition: Acquisition, plan: Plan) -> Iterator[Examined]:
    """The result of each spectrum in an acquisition, with the arrays behind it."""
    for source, spectrum in read_spectra(acquisition, plan):
        yield examine_spectrum(spectrum, plan, source)


def read_spectra(
    acquisition: Acquisition, plan: Plan, count_first: bool = True
) -> Iterator[tuple[Source, Spectrum | UnreadableError]]:
    """Each spectrum of an acquisition with its source, or in its place why it cannot be read.

    With `count_first`, a file with too many spectra gives nothing but the error.
    """
    reuse_freed_memory()
    source = source_of(acquisition.path, acquisition.data)
    try:
        name, reading = open_acquisition(
            acquisition,
            plan.method_for(plan.label(source)),
            lambda member: plan.method_for(plan.label(_described(source, member))),
            count_first,
        )
        source = replace(source, format=name)
        for spectrum in reading:
            yield plan.label(_described(source, metadata_of(spectrum))), spectrum
            source = replace(source, index=source.index + 1)
    except Exception as error:
        yield plan.label(source), _explained(error)


def examine_spectrum(spectrum: Spectrum | UnreadableError, plan: Plan, source: Source) -> Examined:
    """Analyse one spectrum by the method that the plan gives its source.

    An unreadable spectrum, or a fault in the analysis, gives a result with the verdict `error`.
    """
    examined = _examine_spectrum(spectrum, plan, source)
    if correction := plan.correction_for(source):
        return Examined(replace(examined.result, correction=correction.id), examined.analysis)
    return examined


def _examine_spectrum(spectrum: Spectrum | UnreadableError, plan: Plan, source: Source) -> Examined:
    method = plan.method_for(source)
    if isinstance(spectrum, UnreadableError):
        return Examined(failure_result(source, method, spectrum))
    try:
        analysis = _with_calibrant(spectrum, method, plan, source)
        return Examined(summarize(analysis, source), analysis)
    except Exception as error:
        describable = len(spectrum.mz) and np.abs(spectrum.intensity).max() <= MAX_INTENSITY
        summary = describe_spectrum(spectrum) if describable else None
        return Examined(failure_result(source, method, _explained(error), summary))


def _with_calibrant(spectrum: Spectrum, method: Method, plan: Plan, source: Source) -> Analysis:
    """The analysis, corrected by the plan's calibrant spot unless the spectrum contradicts it."""
    chosen = None if method.role == "calibrant" else plan.chosen_calibrant(source, spectrum)
    if spot := chosen or plan.calibrant_for(spectrum, method):
        corrected = analyze_spectrum(spectrum, method, (spot.seq, spot.correction))
        return checked(corrected, lambda: analyze_spectrum(spectrum, method))
    analysis = analyze_spectrum(spectrum, method)
    declined = plan.declined_for(spectrum, method)
    return with_declined(analysis, declined) if declined else analysis


def _described(source: Source, metadata: Metadata) -> Source:
    stated = {key: value for key, value in asdict(metadata).items() if value is not None}
    return replace(source, **stated)


def _explained(error: Exception) -> UnreadableError:
    """A fault of ours must not lose the spectrum or stop a batch, but it is named as ours."""
    if isinstance(error, UnreadableError):
        return error
    if isinstance(error, MemoryError):
        return UnreadableError("there is not enough memory to analyse it")
    return UnreadableError(f"internal error, please report it with this file: {error!r}")
