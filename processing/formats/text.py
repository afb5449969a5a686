"""Two-column text, on an m/z or a flight-time axis."""

import re
from collections.abc import Iterator
from dataclasses import replace

import msgspec
import numpy as np

from processing.arrays import Floats
from processing.calibration import Calibration
from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.flight_time import spectrum_from_times
from processing.formats.table import read_table
from processing.method import Method
from processing.sampling import step_exponent
from processing.spectrum import Metadata, Spectrum

NS_PER_UNIT = {"s": 1e9, "us": 1e3, "ns": 1.0}
TIME_HEADING = re.compile(r"\W*(flight.?time|time|tof|t)(?![a-z])", re.IGNORECASE)
MASS_HEADING = re.compile(r"\W*(m/?z|mass)(?![a-z])", re.IGNORECASE)
UNIT_HEADING = re.compile(r"(?<![a-z])(s|[uµμ]s|ns)(?![a-z])", re.IGNORECASE)
# The last ion arrives between about 5 us and 1 ms, so the size of the numbers gives their unit.
LONGEST_FLIGHT_NS = 2e6


def read_text(acquisition: Acquisition, method: Method) -> Iterator[Spectrum]:
    table = read_table(acquisition.data)
    metadata = Metadata(sample=acquisition.location.stem)
    if not _is_time_axis(table.axis, table.heading, method):
        yield Spectrum(table.axis, table.intensity, metadata=metadata)
        return
    if method.calibration is None:
        raise UnreadableError(
            "its first column is flight time; give a method with a [calibration] table, "
            'or set input.axis = "mz" if it is not'
        )
    unit = _time_unit(table.axis, table.heading, method)
    order = np.argsort(table.axis, kind="stable")
    calibration = Calibration(**msgspec.structs.asdict(method.calibration))
    time_ns = table.axis[order] * NS_PER_UNIT[unit]
    spectrum = spectrum_from_times(time_ns, table.intensity[order], calibration, metadata)
    note = f"The first column was taken as flight time in {unit} and calibrated by the method."
    yield replace(spectrum, notes=(note, *spectrum.notes))


def _is_time_axis(axis: Floats, heading: str, method: Method) -> bool:
    if method.input.axis != "auto":
        return method.input.axis == "time"
    if MASS_HEADING.match(heading):
        return False
    if TIME_HEADING.match(heading) or axis.max() < 1:
        return True
    # Flight times are evenly spaced, whereas the m/z steps of a digitiser grow.
    return method.calibration is not None and abs(step_exponent(np.sort(axis[axis > 0]))) < 0.25


def _time_unit(axis: Floats, heading: str, method: Method) -> str:
    if method.input.time_unit != "auto":
        return method.input.time_unit
    if stated := UNIT_HEADING.search(heading):
        return re.sub("[µμ]", "u", stated[1].lower())
    plausible = (unit for unit, ns in NS_PER_UNIT.items() if axis.max() * ns < LONGEST_FLIGHT_NS)
    return next(plausible, "ns")
