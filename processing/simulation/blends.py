"""Polystyrene blends, replicates and a reference spot, on an instrument with a known mass bias."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from processing.chemistry import srm2881
from processing.chemistry.formula import parse_formula
from processing.numerics.arrays import Floats
from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import Simulated, simulate
from processing.simulation.write import text_file

Q_OVER_K0, M0 = -6.47e-5, 9000.0  # as Guttman et al. 2009 found
INSTRUMENT = Instrument(mz_min=3000, mz_max=17_000, points=50_000, resolution=2000)
GAIN = 2e6  # counts in the spectrum of one share of the middle polymer
OCTYL, BUTYL = "C8H18", "C4H10"
FIRST_CERTIFIED, TAIL_ROWS, TAIL_FALL = 63, 12, 0.72
METHOD = f'[polymer]\nrepeat = "C8H8"\ncations = ["Ag"]\nend_groups = ["{OCTYL}", "{BUTYL}"]\n'
SEARCH_PLAN = f"""[settings]
laser = {{ min = 20, max = 60, step = 0.5, start = 30, uncertainty = 0.3 }}
extraction_kv = {{ min = 15, max = 20, step = 0.05, start = 17 }}
delay_ns = {{ min = 100, max = 900, step = 10, start = 400 }}
lens_kv = {{ min = 5, max = 10, step = 0.05, start = 8 }}
detector_kv = {{ min = 1.4, max = 2.0, step = 0.01, start = 1.6 }}

[blend]
a = {{ end_groups = "{OCTYL}", weight = 10, mass_max = 9000 }}
b = {{ end_groups = "{BUTYL}", weight = 70 }}
c = {{ end_groups = "{OCTYL}", weight = 20, mass_min = 9000 }}
"""


@dataclass(frozen=True)
class Weighed(Chains):
    """Chains on a biased instrument (Guttman et al. 2009, equation 2.5). `share` is a weight."""

    q_over_k0: float = Q_OVER_K0

    def true_fractions(self) -> tuple[Floats, Floats]:
        """Chain lengths and the fraction of chains that have each, before the mass bias."""
        return super().number_fractions()

    def number_fractions(self) -> tuple[Floats, Floats]:
        """Chain lengths, and the ions of each for a unit of weight, with the mass bias."""
        lengths, fractions = self.true_fractions()
        mass = lengths * self.unit.average_mass + parse_formula(self.end_groups).average_mass
        gain = np.maximum(1 + self.q_over_k0 * (mass - M0), 0)
        return lengths, fractions * gain * M0 / (fractions @ mass)


@dataclass(frozen=True)
class Srm2881(Weighed):
    """The certified fractions, with tails that die away."""

    def true_fractions(self) -> tuple[Floats, Floats]:
        middle, tail = np.array(srm2881.OLIGOMERS)[:, 1], TAIL_FALL ** np.arange(1, TAIL_ROWS + 1)
        fractions = np.concatenate([middle[0] * tail[::-1], middle, middle[-1] * tail])
        return FIRST_CERTIFIED - TAIL_ROWS + np.arange(len(fractions), dtype=float), fractions


LIGHT, MIDDLE, HEAVY = (
    Weighed("C8H8", m_n, 1.008, ends, "Ag")
    for m_n, ends in ((6200, OCTYL), (9100, BUTYL), (12_600, OCTYL))
)
REFERENCE = Srm2881("C8H8", end_groups=OCTYL, cation="Ag")


def acquire(
    chains: Sequence[Chains],
    rng: np.random.Generator,
    instrument: Instrument = INSTRUMENT,
    gain: float = GAIN,
) -> Simulated:
    """A spot whose signal is proportional to its polymer, with `gain` counts for each share."""
    quiet = simulate(Spot(tuple(chains), 1.0), instrument, None).polymer
    ions = gain * sum(float(each.ions()[1].sum()) for each in chains)
    return simulate(Spot(tuple(chains), ions / max(float(quiet.sum()), 1.0)), instrument, rng)


def tuning_blend(q_over_k0: float) -> tuple[Chains, ...]:
    """The light, middle and heavy polymer at 10:70:20 by weight, with this mass bias per u."""
    parts = (LIGHT, 1), (MIDDLE, 7), (HEAVY, 2)
    return tuple(replace(each, share=weight, q_over_k0=q_over_k0) for each, weight in parts)


def write_blends(
    folder: Path, rng: np.random.Generator, instrument: Instrument = INSTRUMENT, gain: float = GAIN
) -> Path:
    """Two pairs at four ratios each, pipetted to 1 %. Returns their table."""
    rows = ["spectrum,pair,end_groups_a,weight_a (mg/g),end_groups_b,weight_b (mg/g)"]
    for pair, chains in (("light", LIGHT), ("heavy", HEAVY)):
        for weight in (10, 20, 30, 40):
            pipetted = replace(chains, share=weight / 20 * rng.normal(1, 0.01))
            spectrum = acquire((pipetted, MIDDLE), rng, instrument, gain)
            (folder / f"{pair}-{weight}.txt").write_bytes(text_file(spectrum))
            rows.append(f"{pair}-{weight}.txt,{pair},{OCTYL},{weight},{BUTYL},20")
    return _write_rows(folder / "blends.csv", rows)


def write_example(folder: Path) -> str:
    """Spectra as text, a method, and the tables for each `tofwatch bias` command."""
    rng = np.random.default_rng(0)

    def save(name: str, *chains: Chains) -> str:
        (folder / name).write_bytes(text_file(simulate(Spot(chains, 5000), INSTRUMENT, rng)))
        return name

    write_blends(folder, rng)
    tuning = [
        "spectrum,end_groups_a,weight_a (%),mass_max_a,end_groups_b,weight_b (%),"
        "end_groups_c,weight_c (%),mass_min_c"
    ]
    for label, q in (("before", Q_OVER_K0), ("after", Q_OVER_K0 / 4)):
        name = save(f"tune-{label}.txt", *tuning_blend(q))
        tuning.append(f"{name},{OCTYL},10,9000,{BUTYL},70,{OCTYL},20,9000")
    replicates = ["spectrum,preparation"]
    for preparation in "abc":
        prepared = replace(REFERENCE, q_over_k0=Q_OVER_K0 * rng.normal(1, 0.1))
        replicates += [f"{save(f'{preparation}{n}.txt', prepared)},{preparation}" for n in (1, 2)]
    save("srm2881.txt", REFERENCE)
    save("blank.txt")
    _write_rows(folder / "tuning.csv", tuning)
    _write_rows(folder / "replicates.csv", replicates)
    (folder / "method.toml").write_text(METHOD, encoding="utf-8")
    (folder / "search.toml").write_text(SEARCH_PLAN, encoding="utf-8")
    (folder / "exports").mkdir()
    return f"Q/k0 is {Q_OVER_K0:g} per u at M0 = {M0:g} u"


def _write_rows(path: Path, rows: Sequence[str]) -> Path:
    path.write_text("\n".join(rows) + "\n", encoding="utf-8")
    return path
