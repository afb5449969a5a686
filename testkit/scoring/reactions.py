"""Textbook reactions at random conversions, from the independent simulator, and their scores."""

import zlib
from dataclasses import dataclass, replace

import numpy as np

import tofwatch
from processing.model.method import Polymer, Processing, Reaction
from testkit.independent.acquire import measure
from testkit.independent.chemistry import is_polar, pick
from testkit.independent.fairness import distance_to_multiple
from testkit.independent.isotopes import mass
from testkit.independent.peak_list import Picking
from testkit.independent.sample import homopolymer, log_uniform
from testkit.reactions import REACTIONS

TOLERANCE = 0.03
SETUPS = {
    "reflector": ((1200, 4000), {}),
    "linear": ((3000, 8000), {"analyser": "linear"}),
    "peak_list": ((1200, 3000), {"picking": Picking("isotopes", noise_peaks=50)}),
    "monoisotopic_list": ((1200, 3000), {"picking": Picking("monoisotopic")}),
    "electrospray": ((1500, 2600), {"analyser": "orbitrap", "background_height": (0.2, 2)}),
}
# What a product that was never made differs by from the one that is there.
WRONG_BY = ("H", "H2", "O", "CH2", "H2O", "N2", "CO", "C2H2O", "S", "HN", "C3H6", "CH2O")


@dataclass(frozen=True)
class Trial:
    """`nearest_u` is how far the named product's ions lie from any that are there, if it is not."""

    description: str
    truth: float
    result: tofwatch.Result
    nearest_u: float | None = None

    @property
    def error(self):
        """Of the fidelity; None if it is not determined."""
        found = self.result.reaction and self.result.reaction.fidelity
        return None if found is None else found - self.truth


def mixture(setup, seed):
    """Product, starting material and in a third of the cases a by-product that is not named."""
    rng = np.random.default_rng([zlib.crc32(setup.encode()), seed])
    reaction, cations = _draw_chemistry(rng, setup)
    conversion = pick(rng, (0.0, 1.0, rng.uniform(0.03, 0.97)), (1, 1, 6))
    shares = {
        reaction.product.formula: conversion,
        reaction.starting_material.formula: 1 - conversion,
    }
    others = [each.formula for each in reaction.by_products if each.formula not in shares]
    if others and rng.random() < 1 / 3:
        shares[pick(rng, others)] = rng.uniform(0.05, 0.3)
    case = _measure(rng, setup, reaction, shares, cations)
    truth = sum(each.share for each in case.truth.series if each.ends == reaction.product.formula)
    named = Reaction(
        *(pick(rng, each.spellings) for each in (reaction.product, reaction.starting_material))
    )
    return _analyze(rng, case, reaction, named, cations, truth)


def wrong_product(setup, seed):
    """A pure polymer, with a product named that is a few atoms off; half are recalibrated."""
    rng = np.random.default_rng([zlib.crc32(setup.encode()), seed, 1])
    reaction, cations = _draw_chemistry(rng, setup)
    there, wrong = reaction.product.formula, reaction.product.formula + pick(rng, WRONG_BY)
    if rng.random() < 0.5:
        there, wrong = wrong, there
    case = _measure(rng, setup, reaction, {there: 1.0}, cations)
    trial = _analyze(rng, case, reaction, Reaction(wrong or "cyclic"), cations, 0.0, seed % 2 == 1)
    repeat = mass(reaction.unit_formula, "monoisotopic")
    gaps = (
        mass(wrong + taken, "monoisotopic") - mass(there + cation, "monoisotopic")
        for taken in {*cations, "Na", "K"}
        for cation in cations
    )
    return replace(trial, nearest_u=min(distance_to_multiple(each, repeat) for each in gaps))


def _draw_chemistry(rng, setup):
    """A reaction with its two usual cations; a tenth of the samples have lithium for potassium."""
    sprayed = setup == "electrospray"
    reaction = pick(rng, [each for each in REACTIONS if is_polar(each.unit_formula) or not sprayed])
    first, second = reaction.cations
    second = "Li" if second == "K" and rng.random() < 0.1 else second
    return reaction, {first: 1.0, second: rng.uniform(0.1, 0.7)}


def _measure(rng, setup, reaction, shares, cations):
    (lightest, heaviest), options = SETUPS[setup]
    chains = homopolymer(rng, reaction.unit_formula, log_uniform(rng, lightest, heaviest))
    if setup == "electrospray":
        chains = replace(chains, charges={2: 1.0, 3: rng.uniform(0.2, 1)})
    sample = [
        replace(chains, ends=ends, cation=cation, share=share * part * rng.uniform(0.85, 1.15))
        for ends, share in shares.items()
        for cation, part in cations.items()
        if share
    ]
    return measure(rng, sample, is_fair=False, **options)


def _analyze(rng, case, reaction, named, cations, truth, recalibrate=False):
    """The method names both cations in half of the cases, and else none.

    Where no isotopes show the cation, it always names a salt that had to be added.
    """
    must_be_named = {"linear", "monoisotopic"} & {*case.conditions} and "K" not in cations
    given = tuple(cations) if rng.random() < 0.5 or must_be_named else ()
    method = tofwatch.Method(
        polymer=Polymer(reaction.units[0], cations=given),
        processing=Processing(recalibrate=recalibrate),
        reaction=named,
    )
    there = ", ".join(f"{each.ends} + {each.cation} {each.share:.0%}" for each in case.truth.series)
    description = (
        f"{reaction.units[0]} {named.starting_material} to {named.product}, cations {given}: "
        f"{there}, Mn {case.truth.m_n:.0f} ({', '.join(case.conditions)})"
    )
    return Trial(description, truth, tofwatch.analyze_arrays(case.mz, case.intensity, method))
