"""The spots that one cell of a plate sheet names."""

import re
from string import ascii_uppercase

from processing.errors import UnreadableError
from processing.model.plate_sheet import POSITION, name_key, spot_key

ROWS = (*ascii_uppercase, *(f"A{each}" for each in "ABCDEF"))  # those of a plate of 1536 spots
MAX_SPOTS = 1536
END = r"([a-z]{0,2}) ?(\d{1,4})"
RANGE = re.compile(rf"{END} ?([-:\u2010-\u2015\u2212]|\.{{2,3}}|to) ?{END}")
USUAL = re.compile(r"[A-Z]{1,2}\d{1,3}|\d+|R\d+X\d+Y\d+")  # the last is Bruker's, in imaging


def read_spots(cell: str) -> tuple[str, ...]:
    """Each spot once, of a list such as `A1, a02` and of ranges such as `A1-A6` or `A1:B6`."""
    spots: list[str] = []
    for part in filter(None, map(name_key, re.split(r"[,;&+]|\band\b", cell))):
        if POSITION.fullmatch(part):
            spots.append(spot_key(part))
        elif ends := RANGE.fullmatch(part):
            spots += _range(part.upper(), *ends.groups())
        elif all(map(POSITION.fullmatch, words := re.split("[ /]", part))):
            spots += map(spot_key, words)
        else:
            spots.append(spot_key(part))
        if len(spots) > MAX_SPOTS:
            raise UnreadableError(f"it names more than {MAX_SPOTS} spots")
    return tuple(dict.fromkeys(spots))


def is_usual_spot(spot: str) -> bool:
    """Whether instruments name a position so."""
    return USUAL.fullmatch(spot) is not None


def _range(text: str, top: str, left: str, sign: str, bottom: str, right: str) -> list[str]:
    top, bottom = top.upper(), (bottom or top).upper()
    first, last = sorted((int(left), int(right)))
    if top == bottom:
        rows: tuple[str, ...] = (top,)
    elif top not in ROWS or bottom not in ROWS:
        raise UnreadableError(f"{text} is no range of spots; write it as A1-A6")
    elif first != last and sign != ":":
        raise UnreadableError(
            f"{text} could run along the rows or be a block; write {top}{left}:{bottom}{right} "
            "for the block, or a range for each row"
        )
    else:
        upper, lower = sorted((ROWS.index(top), ROWS.index(bottom)))
        rows = ROWS[upper : lower + 1]
    return [f"{row}{column}" for row in rows for column in range(first, last + 1)]
