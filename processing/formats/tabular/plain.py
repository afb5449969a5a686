"""Parse a large, regular table with Arrow, which is three times as fast as numpy."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from processing.formats.tabular.dialect import BLANKS, MAX_LINE, Dialect
from processing.numerics.arrays import Floats, Indices

if TYPE_CHECKING:
    import pyarrow

SMALLEST_BODY = 100_000  # characters; a smaller one is parsed before Arrow has been imported


@dataclass(frozen=True)
class Labels:
    """A column of text: its distinct `names`, and for each row the index of its own."""

    names: list[str]
    codes: Indices

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Labels":
        """From the text of each row."""
        index: dict[str, int] = {}
        codes = [index.setdefault(each, len(index)) for each in texts]
        return cls(list(index), np.array(codes, dtype=np.intp))


def parse_plain(
    body: str, dialect: Dialect, columns: Sequence[int], labelled: Sequence[int] = ()
) -> tuple[list[Floats], list[Labels]] | None:
    """The columns of numbers and of labels, or None unless every row is laid out as the first."""
    if len(body) < SMALLEST_BODY:
        return None
    import pyarrow

    try:
        try:
            table = _read(body, dialect, columns, labelled, pyarrow.float64())
            values = [table[str(each)] for each in columns]
        except pyarrow.ArrowInvalid:
            if not any(mark in body for mark in dialect.grouping):
                raise
            table = _read(body, dialect, columns, labelled, pyarrow.string())
            values = [_ungrouped(table[str(each)], dialect) for each in columns]
    except (pyarrow.ArrowInvalid, pyarrow.ArrowKeyError):
        return None
    if '"' in body and table.num_rows <= body.count("\n"):
        return None  # a stray quote may have swallowed rows
    return (
        [np.concatenate([np.from_dlpack(chunk) for chunk in each.chunks]) for each in values],
        [_labels(table[str(each)]) for each in labelled],
    )


def _read(
    body: str,
    dialect: Dialect,
    columns: Sequence[int],
    labelled: Sequence[int],
    number_type: "pyarrow.DataType",
) -> "pyarrow.Table":
    import pyarrow
    from pyarrow import csv

    first = body[:MAX_LINE].partition("\n")[0]
    delimiter = "\t" if dialect.delimiter == BLANKS and "\t" in first else dialect.delimiter
    width = "".join(first.split('"')[::2]).count(delimiter) + 1
    # Blanks may also be padding, which would shift the columns unnoticed if some were not read.
    read = {*columns, *(range(width) if dialect.delimiter == BLANKS else ())}
    types = {str(each): number_type for each in read}
    types |= {str(each): pyarrow.string() for each in labelled}
    pyarrow.enable_signal_handlers(False)  # they would swallow a worker's order to stop
    # Arrow's own copy, since its reading thread may outlive Python's objects at exit.
    copy = pyarrow.BufferOutputStream()
    copy.write(body.encode())
    return csv.read_csv(
        pyarrow.BufferReader(copy.getvalue()),
        csv.ReadOptions(use_threads=False, column_names=[str(each) for each in range(width)]),
        csv.ParseOptions(delimiter=delimiter),
        csv.ConvertOptions(
            column_types=types,
            include_columns=list(types),
            null_values=[],
            decimal_point=dialect.decimal,
        ),
    )


def _ungrouped(texts: "pyarrow.ChunkedArray", dialect: Dialect) -> "pyarrow.ChunkedArray":
    """Numbers from text with thousands separators. Raises ArrowInvalid for any other text."""
    import pyarrow
    from pyarrow import compute

    texts = compute.utf8_trim(texts, ' "')
    pattern = f"(?i)^(?:{dialect.number_pattern.pattern})$"
    if not compute.all(compute.match_substring_regex(texts, pattern)).as_py():
        raise pyarrow.ArrowInvalid("not a number")
    for mark in dialect.grouping:
        texts = compute.replace_substring(texts, mark, "")
    return compute.replace_substring(texts, dialect.decimal, ".").cast(pyarrow.float64())


def _labels(texts: "pyarrow.ChunkedArray") -> Labels:
    encoded = texts.combine_chunks().dictionary_encode()
    stripped = Labels.of(each.strip(' \t"') for each in encoded.dictionary.to_pylist())
    return Labels(stripped.names, stripped.codes[np.from_dlpack(encoded.indices).astype(np.intp)])
