"""A simulated spectrum and what is true of it."""

from dataclasses import dataclass

import numpy as np

from testkit.independent.isotopes import ELECTRON_MASS_U, mass


@dataclass(frozen=True)
class TrueSeries:
    """`share` is of the polymer's ions in the acquired range."""

    units: tuple[str, ...]
    ends: str
    cation: str
    charges: tuple[int, ...]
    share: float


@dataclass(frozen=True)
class Truth:
    """A blank has no series and no Mn.

    `m_n` is that of the neutral chains whose ions lie in the acquired range, in u; a cluster counts
    as two chains and a multiply charged ion as one. `m_n_as_read` is the same from the masses as
    the spectrum shows them: on its own axis, and monoisotopic in a list of monoisotopic masses.
    `cation_mass` is what one cation adds to the mean chain. `axis_error` is the largest relative
    error of a spacing.
    """

    series: tuple[TrueSeries, ...] = ()
    m_n: float | None = None
    m_n_as_read: float | None = None
    cation_mass: float = 0.0
    axis_error: float = 0.0

    @property
    def units(self):
        return tuple(dict.fromkeys(unit for series in self.series for unit in series.units))

    @property
    def is_copolymer(self):
        return any(len(series.units) > 1 for series in self.series)


@dataclass(frozen=True)
class Case:
    """`conditions` names the analyser, the peak shape and the artefacts."""

    mz: np.ndarray
    intensity: np.ndarray
    truth: Truth
    conditions: tuple[str, ...]


def truth_of(sample, ions, instrument, monoisotopic=False):
    """The truth of a sample, from those of its ions that lie in the acquired range."""
    cation = np.array([mass(series.cation) - ELECTRON_MASS_U for series in sample])[ions.series]
    chains = ions.amount @ ions.chains
    shown = instrument.read(ions.monoisotopic_mz if monoisotopic else ions.mz)
    shares = np.bincount(ions.series, ions.amount, len(sample)) / ions.amount.sum()
    return Truth(
        series=tuple(
            TrueSeries(s.units, s.ends, s.cation, tuple(s.charges), float(share))
            for s, share in zip(sample, shares, strict=True)
        ),
        m_n=float(ions.amount @ (ions.charge * (ions.mz - cation)) / chains),
        m_n_as_read=float(ions.amount @ (ions.charge * (shown - cation)) / chains),
        cation_mass=float(ions.amount @ (ions.chains * cation) / chains),
        axis_error=float(np.abs(instrument.read(ions.mz + 1) - instrument.read(ions.mz) - 1).max()),
    )
