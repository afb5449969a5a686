"""Formulas, structures and ions as HTML, with their counts as subscripts."""

import re

from markupsafe import Markup, escape

from processing.chemistry.ions import Ion
from processing.model.text import printable
from processing.output.notation import COUNT, adduct_parts, radical_dot

FORMULA = re.compile(r"(?<![\w-])((?:(?:Ag|Br|Cl|Cu|Li|Na|Si|[BCFHIKNOPS])\d*)+)(?![\w-])")


def subscripted(formula: str | None) -> Markup:
    """A formula, or a structure such as CH3O-(C2H4O)n-H. Any markup in it stays text."""
    parts = COUNT.split(printable(formula or "").replace("-", "\u2013"))
    return Markup().join(
        Markup("<sub>{}</sub>").format(part) if number % 2 else escape(part)
        for number, part in enumerate(parts)
    )


def with_formulas(text: str | None) -> Markup:
    """A phrase in which only the words that are formulas get subscripts, and not "SG1"."""
    return Markup().join(
        subscripted(part) if number % 2 else escape(part)
        for number, part in enumerate(FORMULA.split(printable(text or "")))
    )


def ion_notation(ion: Ion) -> Markup:
    """Such as [C10H22O6 + 2Na]2+."""
    change, sign = adduct_parts(ion.cation.name, ion.charge, ion.negative)
    charge = sign + radical_dot(ion.cation.name, ion.charge)
    return Markup("[{}]<sup>{}</sup>").format(subscripted(ion.chain.hill + change), charge)


FILTERS = {"subscripted": subscripted, "with_formulas": with_formulas, "ion": ion_notation}
