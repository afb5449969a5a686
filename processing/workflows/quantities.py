"""The figures of a result that are followed from spot to spot."""

from collections.abc import Callable
from dataclasses import dataclass

from processing.model.basis import on_basis
from processing.model.result import Result


@dataclass(frozen=True)
class Quantity:
    """A figure that `of` takes from a result, with its label and unit.

    A `merit` varies by factors, and only its decline is a fault.
    """

    name: str
    label: str
    unit: str
    of: Callable[[Result], float | None]
    merit: bool = False


M_N = Quantity("m_n", "Mn", "u", lambda r: r.distribution.m_n if r.distribution else None)
ION_M_N = Quantity(
    "ion_m_n", "Mn of the ions", "u", lambda r: ions.m_n if (ions := on_basis(r, "ion")) else None
)
DISPERSITY = Quantity(
    "dispersity", "Dispersity", "", lambda r: r.distribution.dispersity if r.distribution else None
)
CHARTED = (
    M_N,
    DISPERSITY,
    Quantity(
        "mass_error",
        "Mass error",
        "ppm",
        lambda r: r.calibration.mass_error_ppm if r.calibration else None,
    ),
    Quantity(
        "resolution",
        "Resolution",
        "",
        lambda r: r.quality.resolution if r.quality else None,
        merit=True,
    ),
    Quantity("snr", "S/N", "", lambda r: r.repeat.snr if r.repeat else None, merit=True),
)
