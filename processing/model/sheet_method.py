"""What the cells of a plate sheet's row change in a method."""

import re
from collections.abc import Mapping
from typing import get_args

from processing.chemistry.repeat_units import find_repeat_unit
from processing.errors import SettingsError
from processing.model.layers import Changes, with_changes
from processing.model.method import Method
from processing.model.result import Role

# By column: the table and key of the method, and what separates the entries of a list.
KEYS = {
    "polymer": ("polymer", "repeat", None),
    "comonomer": ("polymer", "comonomer", None),
    "ends": ("polymer", "end_groups", r";"),
    "cation": ("polymer", "cations", r"[;,/&\s]|(?<=\w)\+(?=\w)|\band\b"),
    "product": ("reaction", "product", None),
    "starting material": ("reaction", "starting_material", r";"),
    "by-product": ("reaction", "by_product", r";"),
}
ROLES: dict[str, Role] = {
    **{each: each for each in get_args(Role)},
    "unknown": "sample",
    "matrix": "blank",
    "matrix blank": "blank",
    "calibration": "calibrant",
    "cal": "calibrant",
    "ref": "reference",
    "qc": "reference",
}
COPOLYMER_LINK = re.compile(r"-(?:b|block|co|r|ran|stat|alt|grad)-|\s*/\s*", re.IGNORECASE)
NOMINAL_MASS = re.compile(r"[\s_-]*(?:\d{3,}|[\d.,]+\s*k)\s*(?:da)?$", re.IGNORECASE)


def by_row(method: Method, settings: Mapping[str, str], name: str) -> tuple[Method, str | None]:
    """The method that a row's settings make of this one, and why they could not be used, if so.

    The chemistry is used whole or not at all, and the role apart from it. A spot that the row
    makes a reference gets a method called `name`, which is that of its control chart.
    """
    faults = []
    try:
        method = with_changes(method, _chemistry(settings, method))
    except SettingsError as error:
        faults.append(_in_sheet_words(error))
    if text := settings.get("role"):
        role = ROLES.get(text.casefold())
        if role is None:
            faults.append(f"role: {text!r} is not one of {', '.join(get_args(Role))}")
        elif role != method.role and not (faults and role in ("calibrant", "reference")):
            try:
                named = {"name": name} if role == "reference" and name else {}
                method = with_changes(method, {"role": role, **named})
            except SettingsError:
                faults.append("role: a calibrant needs its polymer, ends and cation")
    return method, "; ".join(faults) or None


def _chemistry(settings: Mapping[str, str], method: Method) -> Changes:
    changes: Changes = {}
    for column, (table, key, separator) in KEYS.items():
        if text := settings.get(column):
            entries = [each.strip() for each in re.split(separator or "$^", text) if each.strip()]
            changes.setdefault(table, {})[key] = entries if separator else text
    if text := settings.get("polymer"):
        repeat, comonomer = _units(text, method)
        changes["polymer"] = {"comonomer": comonomer} | changes["polymer"] | {"repeat": repeat}
    if "product" in settings and settings["product"] != method.reaction.product:
        changes["reaction"] = {"starting_material": [], "by_product": []} | changes["reaction"]
    return changes


def _units(text: str, method: Method) -> tuple[str, str | None]:
    """The unit of `PEG` or `PEG 2000`, or the two of `PEG-b-PPG`."""

    def known(name: str) -> str | None:
        # The nominal mass goes first, or PS1000 would be the formula of a phosphorus sulfide.
        for spelling in (NOMINAL_MASS.sub("", name), name):
            try:
                unit = find_repeat_unit(spelling, method.library)
            except SettingsError:
                continue
            if unit.name or spelling == name:
                return name if name in method.repeat_units else spelling
        return None

    if whole := known(text):
        return whole, None
    parts = [known(each) for each in COPOLYMER_LINK.split(text)]
    if len(parts) == 2 and parts[0] and parts[1]:
        return parts[0], parts[1]
    return NOMINAL_MASS.sub("", text) or text, None


def _in_sheet_words(error: SettingsError) -> str:
    message = str(error)
    for column, (table, key, _) in KEYS.items():
        message = message.replace(f"{table}.{key}", column)
    return message
