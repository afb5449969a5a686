"""What a table's columns may be called, their units, and which values are possible."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

Units = Mapping[str, float]  # the factor to the column's own unit

MOLAR_MASS: Units = {"u": 1, "Da": 1, "amu": 1, "g/mol": 1, "kDa": 1e3, "kg/mol": 1e3, "MDa": 1e6}
VISCOSITY: Units = {"dL/g": 1, "mL/g": 0.01, "cm3/g": 0.01, "L/g": 10, "m3/kg": 10}
PURE_NUMBER: Units = {"-": 1, "1": 1}
MASS_RANGE_U = (20.0, 1e9)
LARGEST = 1e30  # beyond it, powers of a value overflow

BRACKETED = re.compile(r"([^(\[]*)[(\[](.*)[)\]]")
SEPARATED = re.compile(r"(.+?)(?:\s*[/,]\s*|\s+in\s+)(.+)")


@dataclass(frozen=True)
class Column:
    """A column of text. An alias counts only where no heading has the name itself."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True


@dataclass(frozen=True)
class Quantity(Column):
    """A column of numbers. Without `units` any unit will do, because the scale cancels.

    `bounds` are in its own unit. `advice` says what to do about a unit that is not taken.
    """

    units: Units | None = None
    bounds: tuple[float, float] = (1 / LARGEST, LARGEST)
    advice: Mapping[str, str] = field(default_factory=dict)

    def factor(self, unit: str) -> float | None:
        """The factor from `unit` to the column's own; None for a unit that is not taken."""
        if not unit:
            return 1.0
        if self.units is None:
            return None if "mol" in plain_unit(unit) and self.advice else 1.0
        return {plain_unit(key): value for key, value in self.units.items()}.get(plain_unit(unit))

    def unit_refusal(self, unit: str) -> str:
        """The message for a heading whose unit is not taken, with the way out."""
        advice = [text for key, text in self.advice.items() if re.fullmatch(key, plain_unit(unit))]
        way_out = advice[0] if advice else f"use one of {', '.join(self.units or ())}"
        return f"{self.name} is in {unit!r}; {way_out}"


def plain_unit(text: str) -> str:
    """One spelling for `g mol⁻¹`, `G/MOL` and `g / mol`."""
    text = unicodedata.normalize("NFKC", text).lower().strip("()[] ")
    text = text.replace("\u03bc", "u").replace("\u2212", "-").replace("^", "")
    return re.sub(r"\s", "", re.sub(r"(?:^|[\s.·*]+)([a-z]+)-1$", r"/\1", text)).removeprefix("1/")


def plain_name(text: str) -> str:
    """A heading in lower case with only its letters and digits, for comparing."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).lower())


def find_columns(
    headings: Sequence[str], columns: Sequence[Column]
) -> dict[str, list[tuple[int, str]]]:
    """For each column that is there, the places and units of the headings that could be it."""
    readings = [_readings(each) for each in headings]
    found = {}
    for column in columns:
        for names in ([column.name], column.aliases):
            wanted = {plain_name(each) for each in names}
            hits: dict[int, str] = {}
            for place, options in enumerate(readings):
                for name, unit, is_marked in options:
                    if name in wanted and (is_marked or _is_unit_of(column, unit)):
                        hits.setdefault(place, unit)
            if hits:
                found[column.name] = list(hits.items())
                break
    return found


def _readings(heading: str) -> list[tuple[str, str, bool]]:
    """A name, a unit, and whether the unit is marked as one, as by brackets."""
    heading = heading.strip()
    if match := BRACKETED.fullmatch(heading):
        return [(plain_name(match[1]), match[2].strip(), True)]
    options = [(plain_name(heading), "%" if heading.endswith("%") else "", True)]
    if match := SEPARATED.fullmatch(heading):
        options.append((plain_name(match[1]), match[2], True))
    for gap in re.finditer(r"[\s_]+", heading):
        unit = re.sub("_(per_)?", "/", heading[gap.end() :])
        options.append((plain_name(heading[: gap.start()]), unit, False))
    return options


def _is_unit_of(column: Column, unit: str) -> bool:
    if not isinstance(column, Quantity):
        return False
    if column.units is None:
        return plain_unit(unit) in ("g", "mg", "ug", "v", "mv", "uv", "au", "mau", "riu")
    return column.factor(unit) is not None or any(
        re.fullmatch(key, plain_unit(unit)) for key in column.advice
    )
