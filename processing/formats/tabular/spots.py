"""Split a table into spectra by its columns of spots, samples or acquisitions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from processing.errors import UnreadableError
from processing.formats.tabular import headings as words
from processing.formats.tabular.columns import listed, named_column
from processing.formats.tabular.plain import Labels
from processing.formats.tabular.table import Table
from processing.model.limits import require_spectra_within_limit
from processing.model.method import Input
from processing.model.spectrum import Metadata
from processing.numerics.arrays import Floats, Indices, median

PLATE_POSITION = re.compile(r"(\d_)?[A-P]\d{1,2}", re.IGNORECASE)
WHOLE_OR_TEXT = re.compile(r"\d+(\.0)?|.*[^\W\deE].*")
MIN_ROWS = 3  # of a typical spectrum; a label that fewer rows share is that of a peak
MIN_SPAN_U = 20.0  # the same for the isotopes of one oligomer
SAME_PEAK_U, SHARED_PEAKS = 0.1, 0.25  # one spectrum does not list that share of its peaks twice
NO_SPLIT = "none"


@dataclass(frozen=True)
class Part:
    """The rows of one spectrum, what the table calls it, and the columns that say so."""

    rows: Indices | slice
    metadata: Metadata
    label: str = ""
    columns: tuple[int, ...] = ()


def label_columns(table: Table, taken: tuple[int, int], settings: Input) -> list[int]:
    """The columns that may tell spectra apart. `taken` are the axis and the intensity."""
    others = [each for each in range(len(table.headings)) if each not in taken]
    wanted = settings.split_column
    if wanted is not None and str(wanted).casefold() == NO_SPLIT:
        return []
    if wanted is None:
        named = [each for each in others if _is_named(table.headings[each])]
        unnamed = [each for each in others if each not in named and _repeats_labels(table, each)]
        return sorted(named + unnamed)
    if (column := named_column(table, wanted, others)) is None:
        raise UnreadableError(
            f"input.split_column is {wanted!r}, but its other columns are "
            f"{listed(table, others) or 'none'}"
        )
    return [column]


def split_rows(
    table: Table, labels: dict[int, Labels], axis: Floats, settings: Input
) -> Iterator[Part]:
    """Each spectrum's rows, in the order in which they first appear. `labels` are by column."""
    keys = {column: _filled_down(each) for column, each in labels.items()}
    if settings.split_column is None:
        named = {
            column: each
            for column, each in keys.items()
            if _is_named(table.headings[column]) and _is_key(table, column, labels[column], each)
        }
        keys = named | _unnamed_key(table, keys, named, axis)
    if not keys:
        yield Part(slice(None), Metadata())
        return
    groups = _groups(list(keys.values()))
    spot = next(
        (column for column, each in keys.items() if _holds_spots(table, column, each)), None
    )
    rest = [column for column in keys if column != spot]
    samples = [each for each in rest if words.SAMPLE.fullmatch(table.headings[each])] or [
        each for each in rest if len(keys[each].names) > 1 and not keys[each].names[0].isdigit()
    ]
    for rows in groups:
        names = {column: each.names[each.codes[rows[0]]] for column, each in keys.items()}
        metadata = Metadata(
            sample=names[samples[0]] or None if samples else None,
            spot=names[spot] or None if spot is not None else None,
        )
        label = ", ".join(f"{table.headings[each]} {names[each]}".strip() for each in names)
        yield Part(rows, metadata, label, tuple(keys) if len(groups) > 1 else ())


def share_peaks(axis: Floats, groups: Indices) -> bool:
    """Whether groups of rows have so many m/z in common that they are not one spectrum."""
    order = np.argsort(axis, kind="stable")
    is_twice = (np.diff(axis[order]) < SAME_PEAK_U) & (np.diff(groups[order]) != 0)
    return bool(is_twice.mean() > SHARED_PEAKS)


def _is_named(heading: str) -> bool:
    return any(each.fullmatch(heading) for each in (words.SPOT, words.SAMPLE, words.ACQUISITION))


def _repeats_labels(table: Table, column: int) -> bool:
    """Whether a column has a few names or whole numbers, and no heading that rules spots out."""
    ruled_out = (words.PEAK_PROPERTY, words.PEAK_LABEL, words.INTENSITY, words.SIGNAL_TO_NOISE)
    if column >= table.width or any(each.search(table.headings[column]) for each in ruled_out):
        return False
    top = table.first.cells(column)
    names = {*top, *table.spread.cells(column)} - {""}
    is_repeated = MIN_ROWS * len(set(top)) <= len(top)
    return is_repeated and len(names) > 1 and all(map(WHOLE_OR_TEXT.fullmatch, names))


def _filled_down(labels: Labels) -> Labels:
    """A label that stands only in the first of its rows, as in merged cells, given to them all."""
    if "" not in labels.names:
        return labels
    is_set = labels.codes != labels.names.index("")
    if not is_set[0] or (is_set[1:] & (labels.codes[1:] == labels.codes[:-1])).any():
        return labels
    last_set = np.maximum.accumulate(np.arange(len(is_set)) * is_set)
    return Labels(labels.names, labels.codes[last_set])


def _sizes(labels: Labels) -> Floats:
    sizes = np.bincount(labels.codes)
    return sizes[sizes > 0].astype(np.float64)


def _is_key(table: Table, column: int, written: Labels, filled: Labels) -> bool:
    """Not so `Sample` above the numbers of a digitiser's samples, or above cells beside a table."""
    sizes = _sizes(filled)
    if filled is not written:
        return bool(sizes.min() > 1 and (len(sizes) > 1 or _are_positions(filled)))
    if "" in written.names and np.mean(written.codes == written.names.index("")) > 0.5:
        return False
    is_spot = "pos" not in table.headings[column].lower() or _are_positions(filled)
    is_spot = is_spot and bool(words.SPOT.fullmatch(table.headings[column]))
    return is_spot or median(sizes) >= MIN_ROWS


def _unnamed_key(
    table: Table, candidates: dict[int, Labels], named: dict[int, Labels], axis: Floats
) -> dict[int, Labels]:
    """A column with no telling heading that divides the rows further, judged by what it holds."""
    spectra = len(_groups(list(named.values()))) if named else 1
    for column, labels in candidates.items():
        if _is_named(table.headings[column]) or median(_sizes(labels)) < MIN_ROWS:
            continue
        if _are_positions(labels) and "" not in labels.names:
            if median(np.array([np.ptp(axis[rows]) for rows in _groups([labels])])) > MIN_SPAN_U:
                return {column: labels}
            continue
        # Otherwise each name has a block of rows, in which the axis begins anew.
        changes = np.diff(labels.codes) != 0
        steps = np.diff(axis) * np.sign(median(np.diff(axis)))
        is_in_blocks = spectra <= changes.sum() == len(_sizes(labels)) - 1
        if not (is_in_blocks and np.mean(steps[changes] < -MIN_SPAN_U) > 0.5):
            continue
        if np.mean(steps[~changes] < 0) > 0.02:
            continue
        if share_peaks(axis, labels.codes):
            return {column: labels}
        raise UnreadableError(
            f"its m/z begin anew with each name in column {table.describe(column)}, which may be "
            "spectra or the series of one; set input.split_column in the method, or give --input "
            f"split_column={column + 1} for the first and --input split_column=none for the second"
        )
    return {}


def _are_positions(labels: Labels) -> bool:
    return all(PLATE_POSITION.fullmatch(each) for each in labels.names if each)


def _holds_spots(table: Table, column: int, labels: Labels) -> bool:
    heading = table.headings[column]
    return bool(words.SPOT.fullmatch(heading)) or (
        not _is_named(heading) and _are_positions(labels)
    )


def _groups(keys: list[Labels]) -> list[Indices]:
    """The rows of each combination of labels, in the order of their first rows."""
    codes = np.zeros(len(keys[0].codes), dtype=np.intp)
    for each in keys:
        codes = np.unique(codes * len(each.names) + each.codes, return_inverse=True)[1]
    require_spectra_within_limit(int(codes.max()) + 1)
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    return sorted(groups, key=lambda rows: int(rows[0]))
