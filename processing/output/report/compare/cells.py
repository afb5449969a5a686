"""Read the cells of a plate sheet's column, such as "30 min", as numbers of one unit."""

import re
from collections import Counter
from collections.abc import Sequence

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "weeks": 604_800}
SPELLINGS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), "min"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "h"),
    **dict.fromkeys(("d", "day", "days"), "d"),
    **dict.fromkeys(("wk", "week", "weeks"), "weeks"),
}
NUMBER = r"(?:\d{1,15}(?:[.,]\d{1,20})?|[.,]\d{1,20})(?:[eE][+-]?\d{1,2})?"
QUANTITY = re.compile(rf"([+-]?{NUMBER})\s*([^\d\s.,:/+-][^\d]{{0,19}})?")
DURATION_PART = re.compile(rf"({NUMBER})\s*([a-z]+)\s*")
CLOCK = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d)")
MAY_BE_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?!\d)")


def read_quantities(cells: Sequence[str]) -> tuple[list[float | None], str] | None:
    """The number in each cell and their common unit; None unless most cells hold one.

    Durations are converted to the unit that most have. A cell with another unit, with none among
    others that have one (unless it is 0), or with a comma that may mark thousands gives None.
    """
    found = [_quantity(each) for each in cells]
    units = Counter(each[1] for each in found if each and each[0])
    unit = units.most_common(1)[0][0] if units else ""
    numbers = [_in_unit(*each, unit) if each else None for each in found]
    read = sum(each is not None for each in numbers)
    return (numbers, unit) if 2 * read > sum(bool(each.strip()) for each in cells) else None


def _quantity(cell: str) -> tuple[float, str] | None:
    text = " ".join(cell.replace("\u2212", "-").split())
    if MAY_BE_THOUSANDS.search(text):
        return None
    if match := QUANTITY.fullmatch(text):
        unit = (match[2] or "").strip()
        return _number(match[1]), SPELLINGS.get(unit.lower().removesuffix("."), unit)
    if match := CLOCK.fullmatch(text):
        return 60 * int(match[1]) + int(match[2]) + int(match[3]) / 60, "min"
    parts = DURATION_PART.findall(text.lower())
    if not parts or DURATION_PART.sub("", text.lower()) or {u for _, u in parts} - set(SPELLINGS):
        return None
    unit = SPELLINGS[parts[-1][1]]
    return sum(_number(n) * SECONDS[SPELLINGS[own]] for n, own in parts) / SECONDS[unit], unit


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _in_unit(value: float, own: str, unit: str) -> float | None:
    if own == unit or (value == 0 and not own):
        return value
    return value * SECONDS[own] / SECONDS[unit] if own in SECONDS and unit in SECONDS else None
