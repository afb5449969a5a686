"""Score simulated poloxamers, growing blocks and topologies, and measured PBTTT peak lists."""

import json
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

import tofwatch
from processing.chemistry.formula import parse_formula
from processing.interpret.copolymer.statistics import Composition
from processing.simulation.copolymer import CopolymerChains
from processing.simulation.model import Spot, matrix_peaks
from testkit import DATA, cases

# Roth et al., Tables 2 and 3: number averages of EO and PO, and their dispersities.
POLOXAMERS = [
    (23.3, 28.6, 1.16, 1.02),
    (24.9, 31.2, 1.12, 1.01),
    (23.6, 23.3, 1.02, 1.02),
    (23.8, 23.2, 1.02, 1.02),
    (26.4, 27.8, 1.02, 1.02),
    (12.1, 49.0, 1.06, 1.01),
    (13.8, 49.2, 1.04, 1.01),
    (6.4, 42.4, 1.43, 1.01),
    (7.0, 41.7, 1.37, 1.01),
]
# Staal 2005, Table 19: number and weight average of the isoprene block.
ISOPRENE = [(5.85, 7.48), (10.95, 12.63), (19.32, 20.75), (27.93, 29.21)]
PAIRS = [
    ("PEG", "PPG", "H2O", "Na"),
    ("PS", "PI", "C4H10", "Ag"),
    ("PMMA", "PnBA", "H2", "Na"),
    ("PLA", "PCL", "CH4O", "Na"),
    ("PS", "PBD", "C4H10", "Ag"),
]
TOPOLOGIES = ("block", "random", "gradient", "alternating")
PBTTT_ENDS = {"H": "H", "Br": "Br", "Methyl": "CH3", "Phenyl": "C6H5", "Stannyl": "C3H9Sn"}


def method_for(chains, **tables):
    polymer = {
        "repeat": chains.repeat,
        "comonomer": chains.comonomer,
        "end_groups": [chains.end_groups],
        "cations": [chains.cation],
    }
    return tofwatch.load_method({**tables, "polymer": polymer | tables.get("polymer", {})})


def spectrum_of(chains, seed=0, others=()):
    """At reflector resolution, with noise, matrix peaks and a mass error of up to 80 ppm."""
    rng = np.random.default_rng([7, seed])
    mean = sum(
        count * unit.average_mass for count, unit in zip(chains.means, chains.units, strict=True)
    )
    instrument = cases.random_instrument(rng, "reflector", 400, 2.6 * mean)
    instrument = replace(
        instrument,
        points=200_000,
        resolution=rng.uniform(12_000, 20_000),
        tailing=rng.uniform(0, 0.3),
    )
    spectrum = cases.measure(
        Spot((chains, *others), 5000, matrix_peaks(rng, 8, 5000), baseline_level=40),
        instrument,
        rng,
    )
    return spectrum.mz * (1 + rng.uniform(-8e-5, 8e-5)), spectrum.intensity


def analyzed(chains, seed=0):
    return tofwatch.analyze_arrays(*spectrum_of(chains, seed), method_for(chains)).copolymer


def poloxamer_errors(number):
    """Relative in the two unit counts; absolute in the molar fraction and the PDR."""
    chains = CopolymerChains(means=POLOXAMERS[number][:2], dispersities=POLOXAMERS[number][2:])
    found, true = analyzed(chains, number), Composition(chains.matrix())
    pdr = true.weight_means[0] / true.means[0] / (true.weight_means[1] / true.means[1])
    return np.abs(
        [
            found.mean_a / true.means[0] - 1,
            found.mean_b / true.means[1] - 1,
            found.fraction_a - true.fraction_a,
            found.pdr - pdr,
        ]
    )


def styrene_block(number):
    mean, heavy = ISOPRENE[number]
    return analyzed(
        CopolymerChains("PS", "PI", "block", (20.0, mean), (1.05, heavy / mean), "C4H10", "Ag"),
        number,
    ).mean_a


def topology(seed):
    """The true and the reported one."""
    rng = np.random.default_rng([8, seed])
    kind = TOPOLOGIES[seed % 4]
    first, second, ends, cation = PAIRS[seed // 4 % len(PAIRS)]
    chains = CopolymerChains(
        first, second, kind, end_groups=ends, cation=cation, kappa=rng.uniform(0.6, 1.2)
    )
    length = rng.uniform(2200, 3200) / np.mean([unit.average_mass for unit in chains.units])
    fraction = 0.5 if kind == "alternating" else rng.uniform(0.35, 0.65)
    dispersities = (
        (1 + rng.uniform(0.03, 0.14), 1 + rng.uniform(0.02, 0.1))
        if kind == "block"
        else (1 + rng.uniform(0.08, 0.14), 1)
    )
    found = analyzed(
        replace(
            chains, means=(fraction * length, (1 - fraction) * length), dispersities=dispersities
        ),
        seed,
    )
    return kind, found and found.topology


def pbttt_share(name):
    """The fitted abundance on the species that the source's experts list."""
    ends = [
        first + second for first, second in combinations_with_replacement(PBTTT_ENDS.values(), 2)
    ]
    polymer = {"repeat": "C36H60S2", "comonomer": "C6H2S2", "end_groups": ends, "cations": ["none"]}
    (result,) = tofwatch.analyze(
        DATA / f"copolymers/pbttt-{name}.csv", tofwatch.load_method({"polymer": polymer})
    )
    listed = set()
    for text in json.loads((DATA / "copolymers/pbttt-species.json").read_text())[name]:
        a, b, *rest = text.split("+")
        both = "".join(PBTTT_ENDS[each.lstrip("2")] * (1 + each.startswith("2")) for each in rest)
        listed.add((int(a.removesuffix("BT")), int(b.removesuffix("TT")), parse_formula(both).hill))
    return sum(
        each.share
        for each in result.copolymer.species
        if (each.a, each.b, each.end_groups) in listed
    )
