"""What tofwatch must know of a file format to find its files, wait for them and read them."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from enum import Enum, auto
from typing import IO

import numpy as np

from processing.errors import IncompleteError, UnreadableError
from processing.formats.acquisition import Acquisition
from processing.model.method import Method
from processing.model.spectrum import Metadata, Polarity, Spectrum
from processing.numerics.arrays import Floats

HEAD_BYTES = 1 << 16  # a format is recognised by this much of a file
POLARITY_SIGNS: dict[str, Polarity] = {"+": "positive", "-": "negative"}

# A reader yields an error in place of one bad spectrum, and raises one for a bad file.
Reading = Iterator[Spectrum | UnreadableError]


class Completeness(Enum):
    """What the bytes of a file say about whether it has been written to its end."""

    COMPLETE = auto()  # the content proves it
    UNKNOWN = auto()  # only a quiet time can tell
    LOOKS_TRUNCATED = auto()  # the same, but it looks cut off
    SHORT = auto()  # the content disproves it


def by_last_line(acquisition: Acquisition) -> Completeness:
    """Text has no end mark, but a last line with no line end looks cut off."""
    tail = acquisition.data[-256:]
    if not tail.strip(b"\0"):
        return Completeness.SHORT  # empty, or sized in advance
    is_ended = tail.rstrip(b"\0\x1a")[-1:] in b"\r\n"
    return Completeness.UNKNOWN if is_ended else Completeness.LOOKS_TRUNCATED


@dataclass(frozen=True)
class Format:
    """A file format, under the `name` that results give it.

    `recognises` gets a file's name and first `HEAD_BYTES`. A file with one of the `suffixes` is
    tried whatever it holds, so that a damaged one gives an error. `is_export` looks further into a
    recognised file, for a format that other things than spectra are saved in too. `most_spectra` is
    a quick upper bound on the spectra in a file, which spares counting them; None if it has none.
    """

    name: str
    recognises: Callable[[str, bytes], bool]
    read: Callable[[Acquisition, Method], Reading]
    suffixes: tuple[str, ...] = ()
    completeness: Callable[[Acquisition], Completeness] = by_last_line
    is_export: Callable[[str, IO[bytes]], bool] = lambda name, file: True
    most_spectra: Callable[[bytes], int | None] = lambda data: None


class UnreadablePartError(UnreadableError):
    """One part of a file cannot be read. `metadata` says whose spectrum it would have been."""

    def __init__(self, message: str, metadata: Metadata | None = None) -> None:
        super().__init__(message)
        self.metadata = metadata or Metadata()


def finite_number(text: str, what: str) -> float:
    """A number with a decimal point or comma. `what` names its place in an error."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise UnreadableError(f"{what} holds {text[:40]!r}, not a number")
    return value


def require_finite(*arrays: Floats | float) -> None:
    """Raise UnreadableError if any value is NaN or infinite."""
    if not all(np.isfinite(each).all() for each in arrays):
        raise UnreadableError("it holds values that are not finite")


def require_all_points(found: int, declared: int) -> None:
    """Raise IncompleteError if a spectrum has fewer points than its header says."""
    if found < declared:
        raise IncompleteError(f"it has {found:,} of its {declared:,} points; export it again")


def shot_count(text: str) -> int | None:
    """The number of laser shots that a header gives, or None if it is no count."""
    return int(text) if re.fullmatch(r"[0-9]{1,12}", text) else None


def metadata_of(found: Spectrum | UnreadableError) -> Metadata:
    """What a reader knows of a spectrum, or of the one that it could not read."""
    return found.metadata if isinstance(found, Spectrum | UnreadablePartError) else Metadata()


def read_part(read: Callable[[], Reading], label: str, about: Metadata) -> Reading:
    """The spectra of one sheet, block or member, with `about` for what they do not say themselves.

    A fault ends this part alone, and is yielded with `label` before its cause.
    """

    def named(found: Spectrum | UnreadableError) -> Spectrum | UnreadableError:
        own = metadata_of(found)
        stated = {each.name: getattr(own, each.name) for each in fields(own)}
        if about.member and own.member:
            stated["member"] = f"{about.member}/{own.member}"
        merged = replace(about, **{key: each for key, each in stated.items() if each is not None})
        if isinstance(found, Spectrum):
            return replace(found, metadata=merged)
        return UnreadablePartError(f"{label}: {found}", merged)

    try:
        yield from map(named, read())
    except UnreadableError as error:
        yield named(error)
