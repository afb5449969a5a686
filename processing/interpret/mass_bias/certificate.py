"""A measured distribution against a certified one, oligomer by oligomer."""

import numpy as np

from processing.chemistry import srm2881
from processing.errors import TofwatchError
from processing.interpret.analysis import Analysis
from processing.interpret.distribution.moments import Moments, rounded_moments
from processing.interpret.mass_bias.areas import evenly_spaced_masses, measure_areas
from processing.interpret.mass_bias.response import range_warnings, response
from processing.model.method import Certificate
from processing.model.record import Record
from processing.numerics.arrays import Floats
from processing.preprocess.mass_grid import MassGrid

MAX_OFF_SERIES = 0.02  # of the repeat, for a certified mass
MAX_EXCESS = 0.05  # share of the chains beyond the certified ones, over what the certificate leaves


class Compared(Record, frozen=True):
    """One oligomer: its mass in u, and its certified and measured number fractions."""

    mass: float
    certified: float
    uncertainty: float
    measured: float
    deviation: float  # in expanded uncertainties


class Comparison(Record, frozen=True):
    """A spot against a certificate; `outside` counts the oligomers beyond their uncertainty.

    `uncertified` is the share of the series' signal in oligomers that are not certified.
    """

    certificate: str
    corrected: bool
    agrees: bool
    outside: int
    uncertified: float
    certified_moments: Moments
    measured_moments: Moments
    oligomers: tuple[Compared, ...]
    warnings: tuple[str, ...]


def compare(
    analysis: Analysis, certificate: Certificate, blank: MassGrid | None = None
) -> Comparison:
    """Compare the number fraction of each oligomer in a spectrum with the certified one.

    The measured fractions of the certified oligomers are scaled to the certificate's sum.
    """
    mass, certified, uncertainty = np.array(sorted(certificate.oligomers or srm2881.OLIGOMERS)).T
    step, bias = _spacing(mass), analysis.method.mass_bias
    series = evenly_spaced_masses(analysis, float(mass[0]), step)
    if not len(series) or mass[0] < series[0] - step / 2 or mass[-1] > series[-1] + step / 2:
        raise TofwatchError("its m/z range does not cover the certified oligomers")
    areas = measure_areas(analysis, series, blank=blank)
    counts = areas.counts
    seen = counts[np.rint((mass - series[0]) / step).astype(np.intp)]
    if not seen.any():
        raise TofwatchError("none of the certified oligomers is in it")
    measured = seen / response(mass, bias)
    measured *= certified.sum() / measured.sum()
    deviation = (measured - certified) / uncertainty
    outside, uncertified = int((np.abs(deviation) > 1).sum()), float(1 - seen.sum() / counts.sum())
    warnings = [*areas.warnings, *range_warnings(mass, measured, bias)]
    if has_excess := bool(uncertified > max(1 - certified.sum(), 0) + MAX_EXCESS):
        warnings.append(f"{uncertified:.0%} of the series lies beyond the certified oligomers.")
    rows = np.column_stack([mass, certified, uncertainty, measured, deviation]).tolist()
    return Comparison(
        certificate.name,
        bias is not None,
        outside <= certificate.max_outside * len(mass) and not has_excess,
        outside,
        max(uncertified, 0.0),
        rounded_moments(mass, certified),
        rounded_moments(mass, measured),
        tuple(Compared(*row) for row in rows),
        tuple(warnings),
    )


def _spacing(mass: Floats) -> float:
    """The repeat mass, which rounding in any two neighbours would spoil."""
    gaps = np.diff(mass)
    lengths = np.append(0, np.rint(gaps / np.median(gaps[gaps < 1.5 * gaps.min()])).cumsum())
    step = float((mass[-1] - mass[0]) / lengths[-1])
    off = np.abs(mass - mass[0] - step * lengths)
    if off.max() > MAX_OFF_SERIES * step:
        raise TofwatchError(
            f"the certified masses are not one series; check those near {mass[off.argmax()]:g} u"
        )
    return step
