"""Formulas and ions as journals print them, in plain Unicode that survives copying."""

import re

from processing.chemistry.cations import DEPROTONATED, RADICAL
from processing.chemistry.ions import Ion

SUBSCRIPTS = str.maketrans("0123456789n", "₀₁₂₃₄₅₆₇₈₉ₙ")
SUPERSCRIPTS = str.maketrans("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")
COUNT = re.compile(r"(?<=[A-Za-z)])\d+|(?<=\))n")
MINUS = "\N{MINUS SIGN}"


def subscripted(formula: str) -> str:
    """A formula or structure with its counts lowered, such as "CH₃O-(C₂H₄O)ₙ-H"."""
    return COUNT.sub(lambda count: count[0].translate(SUBSCRIPTS), formula)


def adduct(cation: str, charge: int = 1, negative: bool = False) -> str:
    """The kind of ion, such as "[M + Na]⁺" or "[M + 2Na]²⁺". `negative` matters for radicals."""
    times, sign = str(charge) * (charge > 1), _charge(cation, charge, negative)
    if cation == RADICAL:
        return f"[M]{sign}{'•' * (charge == 1)}"
    change = f"{MINUS} {times}H" if cation == DEPROTONATED else f"+ {times}{subscripted(cation)}"
    return f"[M {change}]{sign}"


def ion_formula(ion: Ion) -> str:
    """All atoms of an ion and its charge, such as "C₆₂H₁₂₆NaO₃₂⁺"."""
    return subscripted(ion.formula.hill) + _charge(ion.cation.name, ion.charge, ion.negative)


def signed(value: float, decimals: int) -> str:
    """A number with a plus or a true minus sign."""
    return f"{value:+z.{decimals}f}".replace("-", MINUS)


def _charge(cation: str, charge: int, negative: bool) -> str:
    is_anion = cation == DEPROTONATED or (negative and cation == RADICAL)
    return f"{str(charge) * (charge > 1)}{'-' if is_anion else '+'}".translate(SUPERSCRIPTS)
