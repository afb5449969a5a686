"""A measured distribution against a certified one, oligomer by oligomer."""

import numpy as np

from processing.absolute import srm2881
from processing.absolute.areas import measure_areas
from processing.absolute.response import moments, response
from processing.analysis import Analysis
from processing.errors import TofwatchError
from processing.massgrid import MassGrid
from processing.method import Certificate
from processing.result import Record

SPACING_TOLERANCE = 0.005  # relative


class Compared(Record, frozen=True):
    mass: float
    certified: float
    uncertainty: float
    measured: float
    deviation: float  # in expanded uncertainties


class Comparison(Record, frozen=True):
    certificate: str
    corrected: bool
    agrees: bool
    outside: int
    certified_moments: tuple[float, ...]
    measured_moments: tuple[float, ...]
    oligomers: tuple[Compared, ...]


def compare(
    analysis: Analysis, certificate: Certificate, blank: MassGrid | None = None
) -> Comparison:
    """Only certified oligomers count: the measured ones are scaled to the same sum."""
    mass, certified, doubt = np.array(sorted(certificate.oligomers or srm2881.OLIGOMERS)).T
    step, bias = float(np.diff(mass).min()), analysis.method.mass_bias
    if analysis.repeat is None or abs(step / analysis.repeat.mass - 1) > SPACING_TOLERANCE:
        raise TofwatchError(f"it shows no resolved oligomers that are {step:.2f} u apart")
    measured = measure_areas(analysis, mass, blank=blank).counts / response(mass, bias)
    measured *= certified.sum() / measured.sum()
    deviation = (measured - certified) / doubt
    outside = int((np.abs(deviation) > 1).sum())
    rows = np.column_stack([mass, certified, doubt, measured, deviation]).tolist()
    return Comparison(
        certificate.name,
        bias is not None,
        outside <= certificate.max_outside * len(mass),
        outside,
        tuple(moments(mass, certified).tolist()),
        tuple(moments(mass, measured).tolist()),
        tuple(Compared(*row) for row in rows),
    )
