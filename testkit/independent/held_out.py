"""The kinds of sample kept for reporting. Whoever tunes the analysis should not read or run them.

Once they have guided a change, they are development kinds, and new ones belong here.
"""

from dataclasses import replace

import numpy as np

from testkit.independent import background
from testkit.independent.acquire import measure, measure_blank
from testkit.independent.chemistry import cation_for, invented_unit, library_unit, pick
from testkit.independent.ions import joined
from testkit.independent.isotopes import mass
from testkit.independent.peak_list import Picking
from testkit.independent.sample import (
    copolymer,
    homopolymer,
    length_distribution,
    most_probable,
    random_composition,
)
from testkit.independent.shapes import SHAPES as DEVELOPMENT_SHAPES


def pearson_iv(x, strength):
    """Tails that fall as a power of the distance, skewed to low or to high mass."""
    return (1 + x**2) ** -3.0 * np.exp((4.5 * strength - 1.5) * np.arctan(x))


SHAPES = (pearson_iv,) * 3 + DEVELOPMENT_SHAPES


def _measure(rng, sample, **options):
    return measure(rng, sample, shapes=SHAPES, **options)


def rings_and_chains(rng):
    """A polyester or polyamide: falling rings, and longer chains with water as their ends."""
    unit = pick(rng, ("C10H8O4", "C12H12O4", "C8H12O4", "C10H16O4", "C12H22N2O2", "C8H6O5"))
    cation = pick(rng, ("Na", "K", "Li"))
    rings = homopolymer(
        rng, unit, lengths=most_probable(rng.uniform(0.55, 0.75)), ends="", cation=cation
    )
    chains = homopolymer(
        rng, unit, rng.uniform(1500, 2600), ends="H2O", cation=cation, share=rng.uniform(0.2, 0.9)
    )
    return _measure(
        rng,
        [rings, chains],
        mz_min=rng.uniform(500, 800),
        snr=(300, 3000),
        background_height=(0.2, 3),
    )


def two_ends_with_two_cations(rng):
    """A functionalised polyether beside its starting material, each with Na and with K."""
    unit = pick(rng, ("C2H4O", "C3H6O", "C4H8O", "C4H8O", "C5H9NO"))
    start = homopolymer(
        rng, unit, rng.uniform(1000, 2400), ends=pick(rng, ("CH4O", "H2O")), cation="Na"
    )
    ends = pick(rng, ("C8H10O3S", "CH3N3", "C5H9BrO2", "C7H18OSi", "C2H6O3S", "C8H8O2", "CH3Cl"))
    sodium = [start, replace(start, ends=ends, share=rng.uniform(0.45, 2.2))]
    ratio = rng.uniform(0.3, 0.7)
    potassium = [replace(series, cation="K", share=ratio * series.share) for series in sodium]
    return _measure(rng, sodium + potassium)


def linear_blend_on_an_axis_that_is_off(rng):
    first = library_unit(rng, 65, 200)
    cation = cation_for(rng, first)
    while (second := library_unit(rng, 65, 200, polar=True)) == first:
        continue
    m_n = rng.uniform(3000, 6000)
    sample = [
        homopolymer(rng, unit, size, dispersity=rng.uniform(1.01, 1.05), cation=cation, share=share)
        for unit, size, share in (
            (first, m_n, 1.0),
            (second, m_n * rng.uniform(1.1, 1.8), rng.uniform(0.3, 1.5)),
        )
    ]
    return _measure(rng, sample, analyser="linear", scale_error=rng.uniform(-0.004, 0.004))


def protonated_electrospray(rng):
    """A polymer with nitrogen, often in no table, with three neighbouring charges."""
    unit = pick(rng, ("C4H7NO", "C5H9NO", "C8H15NO2", "C6H9NO", invented_unit(rng)))
    lowest = int(rng.integers(1, 4))
    series = homopolymer(
        rng,
        unit,
        (lowest + 1) * rng.uniform(800, 1200),
        dispersity=rng.uniform(1.015, 1.06),
        ends=pick(rng, ("CH3N3", "C6H13N", "C11H11NS2", "CH4O")),
        cation="H",
        charges={lowest: rng.uniform(0.2, 0.8), lowest + 1: 1.0, lowest + 2: rng.uniform(0.2, 0.8)},
        charge_bias=rng.uniform(0.3, 1.5),
    )
    picking = pick(rng, (None, None, Picking("isotopes", 500, 4)))
    return _measure(
        rng,
        [series],
        analyser=pick(rng, ("orbitrap", "reflector")),
        resolution=(18000, 35000),
        snr=(200, 2000),
        background_height=(0.2, 3),
        picking=picking,
    )


def dications_and_clusters(rng):
    """One narrow standard that shows at half, once and twice its mass."""
    share = rng.uniform(0.06, 0.2)
    series = homopolymer(
        rng,
        library_unit(rng, 95, 260),
        rng.uniform(5000, 10000),
        dispersity=rng.uniform(1.005, 1.02),
        charges={1: 1 - share, 2: share},
        cluster_share=rng.uniform(0.04, 0.12),
    )
    return _measure(rng, [series], analyser="linear", resolution=(800, 2000), snr=(200, 1500))


def conjugated_radical_cations(rng):
    """Chains of a unit with sulfur, with no cation and up to two bromine ends."""
    unit = pick(rng, ("C10H14S", "C6H4S", invented_unit(rng, "S"), invented_unit(rng, "S")))
    m_n = rng.uniform(1600, 3200)
    shares = {"HBr": 1.0, "H2": rng.uniform(0.2, 1.2), "Br2": rng.uniform(0.15, 0.5)}
    sample = [
        homopolymer(rng, unit, m_n * rng.uniform(0.9, 1.1), ends=ends, cation="none", share=share)
        for ends, share in list(shares.items())[: rng.integers(1, 4)]
    ]
    return _measure(rng, sample, scatter=(0.03, 0.12))


def copolymer_with_a_minor_unit(rng):
    """A random copolymer with 12 to 30 % of its second unit."""
    units, ends, cation = pick(
        rng,
        (
            (("C8H8", "C5H8"), "C4H10", "Ag"),
            (("C8H8", "C4H6"), "C4H10", "Ag"),
            (("C2H6OSi", "C7H8OSi"), "C6H18OSi2", "Na"),
            (("C5H8O2", "C8H14O2"), "C4H7N", "Na"),
            (("C3H4O2", "C2H2O2"), "C12H26O", "K"),
            (("C5H9NO", "C4H7NO"), "CH4O", "Na"),
            (("C6H10O2", "C4H6O3"), "C7H8O", "Na"),
        ),
    )
    lengths = length_distribution(
        rng, rng.uniform(1400, 2500) / mass(units[0]), rng.uniform(1.02, 1.07)
    )
    shares = random_composition(lengths, rng.uniform(0.7, 0.88))
    series = copolymer(rng, units, shares, ends=ends, cation=cation)
    return _measure(rng, [series], snr=(150, 1500))


def polymer_among_peptides(rng):
    """A surfactant or silicone with uneven heights in a digest, as a trace or as a list."""
    unit, ends = pick(
        rng,
        (
            ("C2H4O", "C14H22O"),
            ("C2H4O", "C12H26O"),
            ("C3H6O", "H2O"),
            ("C2H6OSi", ""),
            ("C6H10O5", "H2O"),
        ),
    )
    series = homopolymer(rng, unit, rng.uniform(1000, 1900), ends=ends, cation="Na")
    return _measure(
        rng,
        [series],
        scatter=(0.05, 0.2),
        background=lambda rng, *_: background.peptides(rng, rng.integers(8, 30)),
        background_height=(0.5, 4),
        picking=pick(rng, (None, Picking("isotopes", 300, 3), Picking("monoisotopic", 40, 3))),
        snr=(120, 1000),
    )


def broad_and_cut_off(rng):
    """A broad polymer with isotopes half resolved, whose short chains lie below the range."""
    unit = pick(rng, (library_unit(rng, 70), "C3F6O", "C27H22O4S", "C18H20O3", "C7H12O4Si"))
    m_n = rng.uniform(2200, 4500)
    series = homopolymer(rng, unit, m_n, dispersity=rng.uniform(1.15, 1.4))
    return _measure(
        rng,
        [series],
        resolution=(1500, 4000),
        mz_min=m_n * rng.uniform(0.35, 0.65),
        snr=(200, 2000),
        background_height=(0.2, 3),
    )


def blank_list(rng):
    """A peak list of peptides, matrix clusters and noise."""
    ions = joined(
        [background.peptides(rng, rng.integers(15, 150)), background.matrix_clusters(rng)]
    )
    masses = pick(rng, ("isotopes", "monoisotopic"))
    picking = Picking(masses, pick(rng, (0, 200, 2000)), pick(rng, (2, 4)))
    return measure_blank(rng, ions, (rng.uniform(400, 800), 4000), picking=picking)


def blank_weak_mixture(rng):
    """Weak peptides and small proteins in linear mode, mostly processed and with pickup."""
    ions = joined(
        [
            background.peptides(rng, rng.integers(3, 30)),
            background.proteins(rng, rng.integers(3, 40), 2500, 12000),
        ]
    )
    return measure_blank(
        rng,
        ions,
        (rng.uniform(700, 1500), rng.uniform(12000, 25000)),
        analyser="linear",
        snr=(8, 100),
        shapes=SHAPES,
        artefacts={"pickup": 0.7, "smoothed": 0.5, "subtracted": 0.4, "thresholded": 0.2},
    )


HELD_OUT = (
    rings_and_chains,
    two_ends_with_two_cations,
    linear_blend_on_an_axis_that_is_off,
    protonated_electrospray,
    dications_and_clusters,
    conjugated_radical_cations,
    copolymer_with_a_minor_unit,
    polymer_among_peptides,
    broad_and_cut_off,
    blank_list,
    blank_weak_mixture,
)
