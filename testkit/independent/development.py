"""The kinds of sample on which the analysis may be developed. Each draws one case."""

from dataclasses import replace

import numpy as np

from testkit.independent import background
from testkit.independent.acquire import measure, measure_blank
from testkit.independent.chemistry import (
    COMMON,
    HETEROATOM_ENDS,
    cation_for,
    ends_for,
    invented_unit,
    is_polar,
    library_unit,
    pick,
)
from testkit.independent.isotopes import mass
from testkit.independent.peak_list import Picking
from testkit.independent.sample import (
    copolymer,
    homopolymer,
    length_distribution,
    log_uniform,
    mixed,
    most_probable,
    random_composition,
)


def _small(rng, unit=None, **fields):
    """A homopolymer whose isotopes a reflector resolves."""
    return homopolymer(rng, unit or library_unit(rng), log_uniform(rng, 1200, 4000), **fields)


def _large(rng, unit=None, **fields):
    """A homopolymer for a linear analyser."""
    return homopolymer(rng, unit or library_unit(rng), log_uniform(rng, 4000, 14000), **fields)


def _either(rng, **options):
    """One homopolymer, in reflector or in linear mode."""
    if rng.random() < 0.5:
        return measure(rng, [_small(rng)], **options)
    return measure(rng, [_large(rng)], analyser="linear", **options)


def reflector(rng):
    return measure(rng, [_small(rng)])


def linear(rng):
    return measure(rng, [_large(rng)], analyser="linear")


def two_cations(rng):
    main = _small(rng, library_unit(rng, polar=True), cation="Na")
    cation = pick(rng, ("K", "K", "Li"))
    return measure(rng, [main, replace(main, cation=cation, share=rng.uniform(0.12, 0.9))])


def several_ends(rng):
    unit, m_n = library_unit(rng), log_uniform(rng, 1400, 3500)
    cation = cation_for(rng, unit)
    shares = [1.0, *rng.uniform(0.15, 0.8, rng.integers(1, 3))]
    sample = [
        homopolymer(rng, unit, m_n * rng.uniform(0.88, 1.12), cation=cation, share=share)
        for share in shares
    ]
    return measure(rng, sample)


def doubly_charged(rng):
    share = rng.uniform(0.08, 0.35)
    series = _large(
        rng,
        library_unit(rng, 70),
        dispersity=rng.uniform(1.006, 1.04),
        charges={1: 1 - share, 2: share},
        charge_bias=rng.uniform(0, 0.7),
    )
    return measure(rng, [series], analyser="linear")


def electrospray(rng):
    lowest = int(rng.integers(1, 4))
    charges = range(lowest, min(5, lowest + int(rng.integers(1, 4))) + 1)
    series = homopolymer(
        rng,
        library_unit(rng, heaviest=130, polar=True),
        np.mean(charges) * rng.uniform(750, 1200),
        dispersity=rng.uniform(1.01, 1.05),
        cation=pick(rng, ("Na", "Na", "Na", "NH4", "K")),
        charges={charge: rng.uniform(0.3, 1) for charge in charges},
        charge_bias=rng.uniform(0, 1.5),
    )
    analyser = pick(rng, ("reflector", "even_mass", "orbitrap"))
    return measure(
        rng, [series], analyser=analyser, resolution=(15000, 30000), background_height=(0.2, 3)
    )


def two_chains_on_one_cation(rng):
    fields = {"dispersity": rng.uniform(1.008, 1.035), "cluster_share": rng.uniform(0.05, 0.2)}
    if rng.random() < 0.5:
        return measure(rng, [_small(rng, **fields)])
    series = homopolymer(rng, library_unit(rng, 70), rng.uniform(3000, 7000), **fields)
    return measure(rng, [series], analyser="linear")


def blend(rng):
    """Two polymers, or less often three."""
    units = []
    for _ in range(pick(rng, (2, 3), (3, 2))):
        while (unit := library_unit(rng, heaviest=200, polar=True)) in units:
            continue
        units.append(unit)
    return measure(rng, [_small(rng, u, cation="Na", share=rng.uniform(0.3, 1)) for u in units])


def random_or_block_copolymer(rng):
    units = [unit for unit in COMMON if is_polar(unit) and mass(unit) < 130]
    first = pick(rng, units)
    pair = (first, pick(rng, [unit for unit in units if abs(mass(unit) - mass(first)) > 6]))
    length = rng.uniform(1400, 2600) / np.mean([mass(unit) for unit in pair])
    fraction = rng.uniform(0.3, 0.7)
    if rng.random() < 0.5:
        lengths = length_distribution(rng, length, rng.uniform(1.02, 1.06))
        shares = random_composition(lengths, fraction)
    else:
        means = (length * fraction, length * (1 - fraction))
        shares = np.outer(*(length_distribution(rng, n, 1 + 0.7 / n) for n in means))
    return measure(rng, [copolymer(rng, pair, shares)], snr=(150, 1500))


def few_oligomers(rng):
    """Four or five oligomers, and no others."""
    unit, count = library_unit(rng, 100, 450), rng.integers(4, 6)
    shortest = int(rng.uniform(500, 1100) / mass(unit)) + 1
    heights = np.exp(-(((np.arange(count) - rng.uniform(0.5, 2.5)) / rng.uniform(1.6, 2.5)) ** 2))
    series = homopolymer(rng, unit, lengths=np.r_[np.zeros(shortest), heights])
    return measure(rng, [series], background_height=(0.2, 3))


def steeply_falling(rng):
    lengths = most_probable(rng.uniform(0.4, 0.75))
    series = homopolymer(rng, library_unit(rng, 70), lengths=lengths)
    return measure(
        rng, [series], mz_min=rng.uniform(400, 700), snr=(400, 4000), background_height=(0.2, 3)
    )


def uneven_with_a_missing_member(rng):
    series = _small(rng)
    amounts = series.amounts.copy()
    amounts[pick(rng, np.flatnonzero(amounts > 0.4 * amounts.max()))] = 0
    kept = replace(series, counts=series.counts[amounts > 0], amounts=amounts[amounts > 0])
    return measure(rng, [kept], scatter=(0.1, 0.35))


def minor_series_elsewhere(rng):
    unit, m_n = library_unit(rng, heaviest=150), rng.uniform(1400, 2400)
    main = homopolymer(rng, unit, m_n, dispersity=rng.uniform(1.015, 1.04))
    minor = homopolymer(
        rng,
        unit,
        m_n * pick(rng, (0.5, 2.0, 2.0)),
        dispersity=rng.uniform(1.01, 1.03),
        cation=main.cation,
        share=rng.uniform(0.06, 0.15),
    )
    return measure(rng, [main, minor], snr=(300, 2000))


def bimodal(rng):
    unit, analyser = library_unit(rng, heaviest=150), pick(rng, ("reflector", "linear"))
    mean = rng.uniform(1200, 2000) * (1 if analyser == "reflector" else 2.5) / mass(unit)
    modes = [
        length_distribution(rng, n, rng.uniform(1.012, 1.03))
        for n in (mean, mean * rng.uniform(1.6, 2.6))
    ]
    series = homopolymer(rng, unit, lengths=mixed(*modes, rng.uniform(0.2, 0.65)))
    return measure(rng, [series], analyser=analyser)


def heteroatoms(rng):
    """S, Cl, Br or Si, in the ends or in the unit."""
    if rng.random() < 0.5:
        return measure(rng, [_small(rng, ends=pick(rng, HETEROATOM_ENDS))])
    units = ("C2H6OSi", "C7H8OSi", "C3H5ClO", "C8H7Cl", "C8H7Br", "C12H8O3S", "C10H14S")
    return measure(rng, [_small(rng, pick(rng, units))])


def unit_in_no_table(rng):
    if rng.random() < 0.7:
        return measure(rng, [_small(rng, invented_unit(rng, pick(rng, ("", "", "S", "Cl"))))])
    # With merged isotopes, a listed unit within 1 % could be the answer on an axis that is off.
    return measure(rng, [_large(rng, invented_unit(rng, clearance=0.012))], analyser="linear")


def metastable(rng):
    unit = library_unit(rng, 70)
    series = _small(
        rng,
        unit,
        ends=pick(rng, (ends_for(rng, unit), "C6H11BrO2")),
        metastable_share=rng.uniform(0.1, 0.5),
        metastable_loss_u=rng.uniform(15, 110),
    )
    return measure(rng, [series])


def axis_off(rng):
    return _either(rng, scale_error=pick(rng, (-1, 1)) * rng.uniform(0.001, 0.01))


def weak(rng):
    return _either(rng, snr=(9, 25))


def peak_list_with_isotopes(rng):
    main = _small(rng, library_unit(rng, polar=True), cation="Na")
    sample = [main, replace(main, cation="K", share=rng.uniform(0.2, 0.6))][: rng.integers(1, 3)]
    picking = Picking("isotopes", pick(rng, (0, 100, 1000, 4000)), pick(rng, (1, 2, 3, 4)))
    return measure(rng, sample, picking=picking, snr=(150, 2000))


def peak_list_without_isotopes(rng):
    masses = pick(rng, ("monoisotopic", "average"))
    picking = Picking(masses, pick(rng, (0, 30, 300)), pick(rng, (1, 2, 4)))
    if masses == "average":
        return measure(rng, [_large(rng)], analyser="linear", picking=picking, snr=(150, 2000))
    return measure(rng, [_small(rng)], picking=picking, snr=(150, 2000))


def blank_matrix(rng):
    mz_range = (rng.uniform(200, 450), rng.uniform(2000, 5000))
    analyser = pick(rng, ("reflector", "linear"))
    return measure_blank(rng, background.matrix_clusters(rng), mz_range, analyser=analyser)


def blank_peptides(rng):
    ions = background.peptides(rng, rng.integers(8, 90))
    return measure_blank(rng, ions, (rng.uniform(500, 800), rng.uniform(3600, 5000)))


def blank_proteins(rng):
    ions = background.proteins(rng, int(log_uniform(rng, 2, 70)))
    return measure_blank(rng, ions, (2000, 20000), analyser="linear", snr=(30, 800))


def blank_baseline(rng):
    """No ions at all; smoothed, subtracted, thresholded or free of noise."""
    start = log_uniform(rng, 400, 4000)
    artefacts = {"smoothed": 0.5, "subtracted": 0.35, "thresholded": 0.15, "noise_free": 0.2}
    analyser = pick(rng, ("reflector", "linear"))
    mz_range = (start, start * rng.uniform(4, 10))
    return measure_blank(rng, None, mz_range, analyser=analyser, artefacts=artefacts)


DEVELOPMENT = (
    reflector,
    linear,
    two_cations,
    several_ends,
    doubly_charged,
    electrospray,
    two_chains_on_one_cation,
    blend,
    random_or_block_copolymer,
    few_oligomers,
    steeply_falling,
    uneven_with_a_missing_member,
    minor_series_elsewhere,
    bimodal,
    heteroatoms,
    unit_in_no_table,
    metastable,
    axis_off,
    weak,
    peak_list_with_isotopes,
    peak_list_without_isotopes,
    blank_matrix,
    blank_peptides,
    blank_proteins,
    blank_baseline,
)
