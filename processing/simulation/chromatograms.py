"""A polymer of known distribution on an S-shaped SEC column with three detectors."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage, stats

from processing.numerics.arrays import Floats
from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file

COLUMN = np.polynomial.Polynomial([4.3, -0.3, 0.0, -0.0008], domain=[19, 21])  # log10 M at each mL
VOLUME = np.linspace(10, 30, 2001)
POLYSTYRENE = 1.4e-4, 0.7  # Mark-Houwink's K in dL/g, and a
OPTICAL_CONSTANT, INJECTED_MG = 2e-7, 0.2
VISCOMETER_DELAY_ML, SCATTERING_DELAY_ML = 0.42, 0.54  # as in Staal 2005, appendix 3C
SOLVENT_ML, SOLVENT_WIDTH_ML = 27.5, 0.12


@dataclass(frozen=True)
class Run:
    """A polymer of log-normal modes on the column, and the faults of its traces.

    Each of `modes` is a weight, a median mass in u, and a deviation in log10 M.

    `noise`, `drift` and `bow` (over the whole run) and `solvent` are relative to each trace's peak.
    `broadening` is in log10 M.
    """

    modes: tuple[tuple[float, float, float], ...] = ((1.0, 20_000.0, 0.25),)
    noise: float = 5e-4
    drift: float = 0.02
    bow: float = 0.0
    solvent: float = 0.0
    broadening: float = 0.0
    mark_houwink: tuple[float, float] = POLYSTYRENE

    @property
    def averages(self) -> tuple[float, float]:
        """The true Mn and Mw in u."""
        weight, median, sigma = np.array(self.modes).T
        spread, share = np.exp((sigma * np.log(10)) ** 2 / 2), weight / weight.sum()
        return float(1 / (share * spread / median).sum()), float(share @ (median * spread))

    def traces(self, rng: np.random.Generator) -> Floats:
        """Volume, concentration, specific viscosity and Rayleigh ratio, as columns."""
        k, a = self.mark_houwink
        viscous = k * self._moment(VISCOMETER_DELAY_ML, a) * 100  # [η] c
        scattered = OPTICAL_CONSTANT * self._moment(SCATTERING_DELAY_ML, 1)
        clean = np.array([self._moment(0, 0), viscous + viscous**2 / 3, scattered])
        along = np.linspace(-1, 1, len(VOLUME))
        added = 0.1 + self.drift * along / 2 + self.bow * (1 - along**2)
        added = added + rng.normal(0, self.noise, clean.shape)
        added[0] += self.solvent * np.exp(-(((VOLUME - SOLVENT_ML) / SOLVENT_WIDTH_ML) ** 2) / 2)
        return np.column_stack([VOLUME, *(clean + added * clean.max(axis=1, keepdims=True))])

    def _moment(self, delay_ml: float, power: float) -> Floats:
        """The concentration in g/mL times M to this power, at a detector with this lead."""
        (k, a), (k_standard, a_standard) = self.mark_houwink, POLYSTYRENE
        volume = VOLUME + delay_ml
        log_m = (np.log10(k_standard / k) + (1 + a_standard) * COLUMN(volume)) / (1 + a)
        density = sum(w * stats.norm.pdf(log_m, np.log10(m), s) for w, m, s in self.modes)
        grams = INJECTED_MG / 1000 * density / sum(each[0] for each in self.modes)
        signal = grams * -np.gradient(log_m, volume) * 10 ** (power * log_m)
        cells = self.broadening / -COLUMN.deriv()(20.0) / (VOLUME[1] - VOLUME[0])
        return np.asarray(ndimage.gaussian_filter1d(signal, cells) if cells else signal)


def write_run(path: Path, traces: Floats) -> None:
    """Save the four columns of `Run.traces` as the CSV that `tofwatch sec` reads."""
    header = "volume (mL),concentration,specific_viscosity,rayleigh_ratio (1/cm)"
    np.savetxt(path, traces, "%.7g", ",", header=header, comments="")


def write_standards(path: Path, volumes_ml: tuple[float, float] = (13.0, 26.0)) -> None:
    """Save a CSV of twelve polystyrene standards that elute evenly between two volumes in mL."""
    k, a = POLYSTYRENE
    rows = (f"{v:.3f},{10 ** COLUMN(v):.0f},{k},{a}\n" for v in np.linspace(*volumes_ml, 12))
    path.write_text(f"volume (mL),mass (u),k (dL/g),a\n{''.join(rows)}")


def write_example(folder: Path) -> str:
    """One polystyrene as a chromatogram, with its standards, and as a spectrum."""
    rng, run = np.random.default_rng(2), Run(((1.0, 6000.0, 0.15),), broadening=0.04)
    write_run(folder / "run.csv", run.traces(rng))
    write_standards(folder / "standards.csv")
    m_n, m_w = run.averages
    spot = Spot((Chains("PS", m_n, m_w / m_n, "C4H10", "Ag", shape="lognormal"),), 5000.0)
    spectrum = simulate(spot, Instrument("linear", 800, 25_000, 50_000, 1000.0), rng)
    (folder / "spectrum.txt").write_bytes(text_file(spectrum))
    return f"the polymer has Mn {m_n:.0f} and Mw {m_w:.0f} u"
