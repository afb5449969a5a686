"""Bruker flex raw data: `fid` with `acqu` or `acqus`."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
from numpy.typing import NDArray

from processing.errors import IncompleteError, UnreadableError
from processing.formats.acqu import Parameters, time_axis
from processing.formats.acquisition import Acquisition, is_bruker_data
from processing.formats.flight_time import spectrum_from_times
from processing.formats.format import Completeness, Format, shot_count
from processing.model.limits import require_points_within_limit
from processing.model.method import Method
from processing.model.spectrum import Metadata, Mode, Polarity, Spectrum, iso_time
from processing.numerics.arrays import even_steps

BYTES_PER_SAMPLE = 4
FRAGMENT_SPECTRA = {1: "PSD", 2: "LIFT", 3: "PSD"}  # by SPType
MODES: dict[str, Mode] = {"0": "linear", "1": "reflector"}  # by AQOP_m
POLARITIES: dict[str, Polarity] = {"0": "negative", "1": "positive"}  # by POLARI
SPOT_FOLDER = re.compile(r"\d+_([A-Z]{1,2}\d+|R\d+X\d+Y\d+)(_\d+S?(Lin|Ref))?", re.IGNORECASE)
RUN_FOLDER = re.compile(r"\d+S?(Lin|Ref)", re.IGNORECASE)
SUSPECT_ZEROS = 1024  # samples at the end; the smallest block that is written at once
DENSE_SAMPLES = 256


def read_bruker(acquisition: Acquisition, method: Method) -> Iterator[Spectrum]:
    """The one spectrum of a `fid`, calibrated by its `acqu` unless the method replaces that."""
    parameters = require_complete(acquisition)
    _refuse_fragment_spectra(parameters, acquisition.location)
    axis = time_axis(parameters)
    intensity = _samples(acquisition, parameters).astype(np.float64)
    time_ns = even_steps(axis.delay_ns, axis.interval_ns, len(intensity))
    metadata = _metadata(parameters, acquisition.location)
    own = method.calibration if method.calibration and method.calibration.replaces_file else None
    curve = own.curve if own else axis.calibration
    spectrum = spectrum_from_times(time_ns, intensity, curve, metadata, evenly_spaced=True)
    yield replace(spectrum, calibration_source="method") if own else spectrum


def require_complete(acquisition: Acquisition) -> Parameters:
    """The parameters, if the header has ended and the trace has been written in full."""
    if acquisition.header is None:
        raise IncompleteError("there is no acqu or acqus beside it; copy the whole spot folder")
    parameters = Parameters(acquisition.header)
    if "ML1" not in parameters and any(key in parameters for key in ("NUC1", "SFO1", "PULPROG")):
        raise UnreadableError("this is NMR data, not a mass spectrum")
    if "END" not in parameters:
        raise IncompleteError("its parameter file ends before ##END=; copy the spot again")
    require_points_within_limit(parameters.number("TD"))
    expected, size = int(parameters.number("TD")) * BYTES_PER_SAMPLE, len(acquisition.data)
    if size < expected:
        raise IncompleteError(f"it has {size:,} of {expected:,} bytes; copy the spot again")
    if size > expected:
        raise UnreadableError(f"it has {size:,} bytes where its parameters declare {expected:,}")
    claims_signal = parameters.number("YMAX_a", 1) > 0 and parameters.number("NoSHOTS", 1) > 0
    if claims_signal and not acquisition.data.lstrip(b"\0"):
        raise IncompleteError("it has its full size but holds only zeros; copy the spot again")
    return parameters


def describe_location(path: PurePosixPath) -> Metadata:
    """Sample and spot from `sample/0_A1/1/1SLin/fid`, or from what a copy has left of that."""
    folder, spot = sample_folder(path)
    return Metadata(sample=folder.name or None, spot=spot)


def sample_folder(path: PurePosixPath) -> tuple[PurePosixPath, str | None]:
    """The folder that is named after the sample of a `fid`, and the spot if a folder names it."""
    for folder in path.parents[:4]:
        if spot := SPOT_FOLDER.fullmatch(folder.name):
            return folder.parent, spot[1]
    folder = path.parent
    if RUN_FOLDER.fullmatch(folder.name):
        folder = folder.parent
        if folder.name.isdigit() and folder.parent.name:
            folder = folder.parent
    return folder, None


def _samples(acquisition: Acquisition, parameters: Parameters) -> NDArray[np.int32]:
    is_big_endian = parameters.number("BYTORDA", 0) == 1
    return np.frombuffer(acquisition.data, ">i4" if is_big_endian else "<i4")


def _refuse_fragment_spectra(parameters: Parameters, path: PurePosixPath) -> None:
    spectrum_type = int(parameters.number("SPType", 0))
    kind = FRAGMENT_SPECTRA.get(spectrum_type)
    if (
        parameters.number("TLift", 0)
        or (parameters.number("Lift1", 0) and parameters.number("Lift2", 0))
        or "CLift" in parameters.text("NTBCal")
        or path.parent.parent.name.upper().endswith(".LIFT")
    ):
        kind = kind or "LIFT"
    if kind:
        raise UnreadableError(f"this is a {kind} fragment spectrum; only MS1 spectra are analysed")
    if spectrum_type:
        raise UnreadableError(f"the spectrum type SPType {spectrum_type} is unknown")


def _metadata(parameters: Parameters, path: PurePosixPath) -> Metadata:
    location = describe_location(path)
    return Metadata(
        sample=location.sample,
        spot=parameters.text("PATCHNO") or parameters.text("SPOTNO") or location.spot,
        acquired_at=iso_time(parameters.text("AQ_DATE")),
        shots=shot_count(parameters.text("NoSHOTS")),
        mode=MODES.get(parameters.text("AQOP_m")),
        polarity=POLARITIES.get(parameters.text("POLARI")),
    )


def _completeness(acquisition: Acquisition) -> Completeness:
    try:
        parameters = require_complete(acquisition)
        samples = _samples(acquisition, parameters)
        promised_top = parameters.number("YMAX_a", 0)
    except IncompleteError:
        return Completeness.SHORT
    except UnreadableError:
        return Completeness.UNKNOWN
    if samples[-SUSPECT_ZEROS:].any() or not samples.any():
        return Completeness.COMPLETE
    # Windows sizes a copy first and fills it afterwards, but a reflector trace may end in zeros
    # too.
    end = len(samples) - int(np.argmax(samples[::-1] != 0))
    stops_abruptly = np.count_nonzero(samples[:end][-DENSE_SAMPLES:]) > 0.7 * DENSE_SAMPLES
    return (
        Completeness.SHORT
        if stops_abruptly or samples.max() < promised_top
        else Completeness.UNKNOWN
    )


BRUKER = Format(
    "bruker",
    lambda name, head: is_bruker_data(name),
    read_bruker,
    completeness=_completeness,
    most_spectra=lambda data: 1,
)
