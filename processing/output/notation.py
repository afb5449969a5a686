"""Formulas and ions as journals print them, in plain Unicode that survives copying."""

import re

from processing.chemistry.cations import DEPROTONATED, RADICAL
from processing.chemistry.ions import Ion

SUBSCRIPTS = str.maketrans("0123456789nm", "₀₁₂₃₄₅₆₇₈₉ₙₘ")
SUPERSCRIPTS = str.maketrans("0123456789+\N{MINUS SIGN}", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")
COUNT = re.compile(r"((?<=[A-Za-z\]])\d+|(?<=\))(?:\d+(?:\.\d+)?|[nm](?![a-z])))")
MINUS = "\N{MINUS SIGN}"


def subscripted(formula: str) -> str:
    """A formula or structure with its counts lowered, such as "CH₃O-(C₂H₄O)ₙ-H"."""
    return COUNT.sub(lambda count: count[0].translate(SUBSCRIPTS), formula)


def adduct_parts(cation: str, charge: int, negative: bool) -> tuple[str, str]:
    """What follows the chain inside an ion's brackets, and the charge: " + 2Na" and "2+"."""
    times = str(charge) * (charge > 1)
    is_anion = cation == DEPROTONATED or (negative and cation == RADICAL)
    change = {RADICAL: "", DEPROTONATED: f" {MINUS} {times}H"}.get(cation, f" + {times}{cation}")
    return change, times + (MINUS if is_anion else "+")


def radical_dot(cation: str, charge: int) -> str:
    """The dot of an ion with one unpaired electron; empty for any other."""
    return "•" * (cation == RADICAL and charge == 1)


def length_label(units: int) -> str:
    """The degree of polymerisation. It is never called n, which is a structure's bracket."""
    return f"DP {units}"


def adduct(cation: str, charge: int = 1, negative: bool = False) -> str:
    """The kind of ion, such as "[M + Na]⁺" or "[M + 2Na]²⁺". `negative` matters for radicals."""
    change, sign = adduct_parts(cation, charge, negative)
    return f"[M{subscripted(change)}]{sign.translate(SUPERSCRIPTS)}{radical_dot(cation, charge)}"


def ion_formula(ion: Ion) -> str:
    """All atoms of an ion and its charge, such as "C₆₂H₁₂₆NaO₃₂⁺"."""
    sign = adduct_parts(ion.cation.name, ion.charge, ion.negative)[1]
    return subscripted(ion.formula.hill) + sign.translate(SUPERSCRIPTS)


def signed(value: float, decimals: int) -> str:
    """A number with a plus or a true minus sign."""
    return f"{value:+z.{decimals}f}".replace("-", MINUS)
