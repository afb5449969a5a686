"""Polystyrene blends, replicates and a reference spot, on an instrument with a known mass bias."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from processing.absolute import srm2881
from processing.arrays import Floats
from processing.chemistry.formula import parse_formula
from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file

Q_OVER_K0, M0 = -6.47e-5, 9000.0  # as Guttman et al. 2009 found
INSTRUMENT = Instrument(mz_min=3000, mz_max=17_000, points=50_000, resolution=2000)
OCTYL, BUTYL = "C8H18", "C4H10"
FIRST_CERTIFIED, TAIL_ROWS, TAIL_FALL = 63, 12, 0.72
METHOD = f'[polymer]\nrepeat = "C8H8"\ncations = ["Ag"]\nend_groups = ["{OCTYL}", "{BUTYL}"]\n'


@dataclass(frozen=True)
class Weighed(Chains):
    """`share` is a weight here, and the ions are counted as equation 2.5 says."""

    q_over_k0: float = Q_OVER_K0

    def true_fractions(self) -> tuple[Floats, Floats]:
        return super().number_fractions()

    def number_fractions(self) -> tuple[Floats, Floats]:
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


def write_example(folder: Path, seed: int) -> None:
    """Spectra as text, a method, and the tables for each `tofwatch bias` command."""
    rng = np.random.default_rng(seed)

    def save(name: str, *chains: Chains) -> str:
        (folder / name).write_bytes(text_file(simulate(Spot(chains, 5000), INSTRUMENT, rng)))
        return name

    light, middle, heavy = (
        Weighed("C8H8", m_n, 1.008, ends, "Ag")
        for m_n, ends in ((6200, OCTYL), (9100, BUTYL), (12_600, OCTYL))
    )
    blends = ["spectrum,pair,ends_a,weight_a,ends_b,weight_b"]
    for pair, chains in (("light", light), ("heavy", heavy)):
        for weight in (0.5, 1.0, 1.5, 2.0):
            pipetted = replace(chains, share=weight * rng.normal(1, 0.01))
            name = save(f"{pair}-{weight}.txt", pipetted, middle)
            blends.append(f"{name},{pair},{OCTYL},{weight},{BUTYL},1")
    tuning = ["spectrum,ends_a,weight_a,max_a,ends_b,weight_b,ends_c,weight_c,min_c"]
    for label, q in (("before", Q_OVER_K0), ("after", Q_OVER_K0 / 4)):
        parts = (replace(c, share=w, q_over_k0=q) for c, w in ((light, 1), (middle, 7), (heavy, 2)))
        tuning.append(
            f"{save(f'tune-{label}.txt', *parts)},{OCTYL},10,9000,{BUTYL},70,{OCTYL},20,9000"
        )
    reference = Srm2881("C8H8", end_groups=OCTYL, cation="Ag")
    replicates = ["spectrum,preparation"]
    for preparation in "abc":
        prepared = replace(reference, q_over_k0=Q_OVER_K0 * rng.normal(1, 0.1))
        replicates += [f"{save(f'{preparation}{n}.txt', prepared)},{preparation}" for n in (1, 2)]
    save("srm2881.txt", reference)
    save("blank.txt")
    for name, rows in (("blends", blends), ("tuning", tuning), ("replicates", replicates)):
        (folder / f"{name}.csv").write_text("\n".join(rows) + "\n")
    (folder / "method.toml").write_text(METHOD)
