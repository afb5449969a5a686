"""A plate sheet as it was read, and which of its rows belongs to a spectrum."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath

import msgspec
from msgspec.structs import replace

from processing.model.result import Source
from processing.model.sheet_entry import SheetEntry

# A1, a01, "A 1", A-1, Bruker's 0_A1 and "A1:0", and the same after the word "spot".
POSITION = re.compile(r"(?:spot ?)?(?:\d )?([a-z]{1,2})[ .:-]*0*(\d{1,3})(?::0)?")
POSITION_IN_NAME = re.compile(r"(?<![^\W_])[a-z]{1,2}\d{1,3}(?![^\W_])")


class Fault(msgspec.Struct, frozen=True):
    """What is wrong in a sheet, and in which row, counted as a spreadsheet does; None for all."""

    row: int | None
    cause: str


class Row(msgspec.Struct, frozen=True, kw_only=True):
    """One row. `spots` are as `spot_key` spells them, and `settings` as in `SheetEntry`."""

    number: int = 0
    spots: tuple[str, ...] = ()
    file: str | None = None
    sample: str | None = None
    owner: str | None = None
    settings: dict[str, str] = {}
    columns: dict[str, str] = {}


class PlateSheet(msgspec.Struct, frozen=True):
    """The usable rows of the sheet at `path`, and what is wrong with the others."""

    path: str
    rows: tuple[Row, ...] = ()
    faults: tuple[Fault, ...] = ()
    is_readable: bool = True

    def label(self, source: Source) -> Source:
        """The source with what the sheet says of it, in place of what any sheet said before."""
        source = unlabelled(source)
        stated = None if self._denies_spot_in_name(source) else source.spot
        rows, spot = self._rows_for(replace(source, spot=stated))
        if not rows:
            return source
        at, width = spot or spot_key(stated or ""), max(len(each.spots) for each in rows)
        ranges = (each for each in self.rows if len(each.spots) > width and not each.file)
        row = combined([*rows, *(each for each in ranges if width and at in each.spots)])
        if not (row.sample or row.owner or row.settings or row.columns):
            return source
        entry = SheetEntry(
            path=self.path,
            settings=row.settings,
            sample_in_file=source.sample,
            spot_in_file=source.spot,
        )
        return replace(
            source,
            sample=row.sample or source.sample,
            spot=stated or spot,
            owner=row.owner,
            columns=row.columns,
            sheet=entry,
        )

    def _denies_spot_in_name(self, source: Source) -> bool:
        """Whether rows name this text file or its sample, and none has the spot in its name.

        The reader takes N3 in `mPEG_N3_DHB.txt` for a spot.
        """
        parts = self._parts_below(source)
        if source.format != "text" or not parts or f"_{source.spot}_" not in parts[-1]:
            return False
        names, sample = _names_of(parts), name_key(source.sample or "")
        named = [
            each
            for each in self.rows
            if (
                _file_key(each.file) in names
                if each.file
                else name_key(each.sample or "") == sample
            )
        ]
        return bool(named) and not any(source.spot in each.spots for each in named)

    def _rows_for(self, source: Source) -> tuple[list[Row], str | None]:
        """By file; else by spot; else by sample or a spot in the file's name. And that spot."""
        spot = source.spot and spot_key(source.spot)
        parts = self._parts_below(source)
        rows = [each for each in self.rows if not (spot and each.spots) or spot in each.spots]
        if any(each.file for each in rows):
            names = _names_of(parts)
            by_file = [each for each in rows if each.file and _file_key(each.file) in names]
            if by_file:
                return by_file, _only_spot(by_file)
        rows = [each for each in rows if not each.file]
        if spot and (by_spot := [each for each in rows if each.spots]):
            return by_spot, None
        sample = name_key(source.sample or "")
        by_sample = [each for each in rows if each.sample and name_key(each.sample) == sample]
        named = set() if spot else _spots_in(parts) & {s for each in rows for s in each.spots}
        if len(named) != 1:
            return by_sample, _only_spot(by_sample)
        (spot,) = named
        by_spot = [each for each in rows if spot in each.spots]
        if by_sample and not any(each in by_sample for each in by_spot):
            # "PEG-N3" is that sample, whatever lies on N3; "B2" could be the sample or the spot.
            return ([], None) if spot_key(sample) == spot else (by_sample, _only_spot(by_sample))
        return by_spot, spot

    def _parts_below(self, source: Source) -> list[str]:
        """The folders and the name of a spectrum's file, from the sheet's folder down."""
        parts = _split(f"{source.path or ''}/{source.member or ''}")
        return parts[len(_split(self.path)) - 1 :]


def unlabelled(source: Source) -> Source:
    """The source as its file gives it, without what a plate sheet added."""
    if (entry := source.sheet) is None:
        return source
    own = {"sample": entry.sample_in_file, "spot": entry.spot_in_file}
    return replace(source, **own, owner=None, columns={}, sheet=None)


def labelled_like(source: Source, other: Source) -> Source:
    """The source with what a plate sheet said of `other`."""
    if other.sheet is None:
        return unlabelled(source)
    names = ("sample", "spot", "owner", "columns", "sheet")
    return replace(source, **{name: getattr(other, name) for name in names})


def has_same_row(one: Source, other: Source) -> bool:
    """Whether plate sheets say the same of both, be it in another file."""

    def said(source: Source) -> tuple[object, ...]:
        entry = source.sheet and replace(source.sheet, path="")
        return source.sample, source.spot, source.owner, source.columns, entry

    return said(one) == said(other)


def combined(rows: Sequence[Row]) -> Row:
    """One row for several that match: the one with the fewest spots fills in over a wider range.

    Of equally narrow rows, such as replicates or a spot listed twice, what they agree on is kept.
    """
    result = Row()
    for width in sorted({len(each.spots) for each in rows}, reverse=True):
        first, *others = (each for each in rows if len(each.spots) == width)
        sample = first.sample if all(each.sample == first.sample for each in others) else None
        owner = first.owner if all(each.owner == first.owner for each in others) else None
        # Settings hang together, so half of them would be another method.
        settings = first.settings if all(each.settings == first.settings for each in others) else {}
        result = Row(
            sample=sample or result.sample,
            owner=owner or result.owner,
            settings=settings if "polymer" in settings else result.settings | settings,
            columns=result.columns | _agreed(first.columns, (each.columns for each in others)),
        )
    return result


def spot_key(text: str) -> str:
    """One spelling for a position on the plate: `A1` for `a01` and `A 1`, and `7` for `007`."""
    text = name_key(text)
    if position := POSITION.fullmatch(text):
        return f"{position[1].upper()}{position[2]}"
    return re.sub(r"^0+(?=\d)", "", text).upper()


def name_key(text: str) -> str:
    """A name in lower case, with one space for any run of blanks and underscores."""
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", text).casefold()).strip()


def _agreed(first: dict[str, str], others: Iterable[dict[str, str]]) -> dict[str, str]:
    for other in others:
        first = {key: text for key, text in first.items() if other.get(key) == text}
    return first


def _only_spot(rows: Sequence[Row]) -> str | None:
    spots = {spot for each in rows for spot in each.spots}
    return spots.pop() if len(spots) == 1 else None


def _split(path: str) -> list[str]:
    return [each for each in re.split(r"[/\\]", path) if each not in ("", ".")]


def _file_key(cell: str) -> str:
    return name_key("/".join(_split(cell)))


def _names_of(parts: Sequence[str]) -> set[str]:
    """What a cell may call a file: any run of the parts of its path, with or without extension."""
    runs = {"/".join(parts[i:j]) for j in range(len(parts) + 1) for i in range(j)}
    return {name_key(each) for run in runs for each in (run, _stem(run))}


def _stem(name: str) -> str:
    return re.sub(r"(\.[a-z]\w*)(\.gz)?$", "", name, flags=re.IGNORECASE)


def _spots_in(parts: Sequence[str]) -> set[str]:
    """Positions that stand as words in a file's name, or else as the name of its folder."""
    name = name_key(_stem(PurePosixPath(*parts).name))
    if found := POSITION_IN_NAME.findall(name):
        return set(map(spot_key, found))
    return {spot_key(each) for each in (name, *parts[-2:-1])}
