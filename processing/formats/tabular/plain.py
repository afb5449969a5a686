"""Parse a large, regular table with Arrow, which is three times as fast as numpy."""

from collections.abc import Sequence

import numpy as np

from processing.formats.tabular.dialect import BLANKS, Dialect
from processing.numerics.arrays import Floats

SMALLEST_BODY = 100_000  # characters; a smaller one is parsed before Arrow has been imported


def parse_plain(body: str, dialect: Dialect, columns: Sequence[int]) -> list[Floats] | None:
    """The columns, or None unless every row is laid out exactly as the first.

    There are no quotes.
    """
    if len(body) < SMALLEST_BODY:
        return None
    import pyarrow
    from pyarrow import csv

    first = body[: body.find("\n")]
    delimiter = "\t" if dialect.delimiter == BLANKS and "\t" in first else dialect.delimiter
    names = [str(column) for column in range(first.count(delimiter) + 1)]
    if max(columns) >= len(names):
        return None
    # Blanks may also be padding, which would shift the columns unnoticed if some were not read.
    read = names if dialect.delimiter == BLANKS else [names[column] for column in columns]
    pyarrow.enable_signal_handlers(False)  # they would swallow a worker's order to stop
    # Arrow's own copy, since its reading thread may outlive Python's objects at exit.
    copy = pyarrow.BufferOutputStream()
    copy.write(body.encode())
    try:
        table = csv.read_csv(
            pyarrow.BufferReader(copy.getvalue()),
            csv.ReadOptions(use_threads=False, column_names=names),
            csv.ParseOptions(delimiter=delimiter, quote_char=False),
            csv.ConvertOptions(
                column_types=dict.fromkeys(read, pyarrow.float64()),
                include_columns=read,
                null_values=[],
                decimal_point=dialect.decimal,
            ),
        )
    except pyarrow.ArrowInvalid:
        return None
    return [
        np.concatenate([np.from_dlpack(chunk) for chunk in table[names[column]].chunks])
        for column in columns
    ]
