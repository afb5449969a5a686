"""A spectrum's number distribution as w(log M) (Staal 2005, equation 4-3)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from scipy import ndimage

from processing.errors import UnreadableError
from processing.evaluate import Examined
from processing.massgrid import MassGrid
from processing.sec.distribution import Curve, from_slices


@dataclass(frozen=True)
class Measured:
    """`all_signal` gives the curve with the peaks that were taken for strays left in."""

    curve: Curve
    notes: list[str]
    all_signal: Callable[[], Curve]


def measure(name: str, examined: Iterable[Examined]) -> Measured:
    """`examined` must be one spectrum with polymer in it. Its findings become notes."""
    spectra = list(examined)
    if len(spectra) != 1:
        raise UnreadableError(f"{name} holds {len(spectra)} spectra, and one is needed")
    result, analysis = spectra[0].result, spectra[0].analysis
    notes = [f"{name}: {each.message}" for each in result.qc.findings]
    if analysis is None or analysis.ions is None or analysis.distribution is None:
        raise UnreadableError("; ".join(notes) or f"{name} gives no distribution")
    grid, found = analysis.ions.grid, analysis.distribution
    if found.basis == "ion":
        notes.append(f"{name}: the masses include the cation; name it with --cation")
    # Whatever the pipeline took off for the cations is taken off here too.
    adduct = float(grid.mz @ grid.values / grid.values.sum() - found.m_n)
    repeat_u = analysis.repeat.mass if analysis.repeat else 0.0
    everything = analysis.grid.crop(grid.start_mz, grid.end_mz)
    return Measured(
        _curve(grid, adduct, repeat_u), notes, partial(_curve, everything, adduct, repeat_u)
    )


def _curve(grid: MassGrid, adduct_u: float, repeat_u: float) -> Curve:
    mass = grid.mz - adduct_u
    weight = (grid.values * mass)[mass > 0]
    # An average over one repeat turns the comb of oligomers into its envelope.
    width = max(round(repeat_u / grid.step_u), 1)
    return from_slices(
        mass[mass > 0], weight, ndimage.uniform_filter1d(weight, width, mode="constant")
    )
