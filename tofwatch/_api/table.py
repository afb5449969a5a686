"""A table that needs no pandas, and converts to it."""

from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from processing.chemistry.formula import nearest_hint
from processing.output.notebook.cards import Card, cells

if TYPE_CHECKING:
    import pandas

SHOWN_ROWS = 12
NO_PANDAS = "to_dataframe() needs pandas, which is optional; install it with `pip install pandas`"


def require_pandas() -> ModuleType:
    """The pandas module. Raises `ImportError`, with the way out, if it is not installed."""
    try:
        return import_module("pandas")
    except ImportError as error:
        raise ImportError(NO_PANDAS, name="pandas") from error


class Table:
    """Named columns: `table["mz"]` is a column as an array, and `table[0]` a row as a dict.

    What was not determined is None in a row, and NaN in a column of numbers.
    """

    __slots__ = ("_columns", "_rows", "_title")

    def __init__(self, title: str, columns: Iterable[str], rows: Iterable[Sequence[Any]]) -> None:
        self._title, self._columns = title, tuple(columns)
        self._rows = [tuple(None if value != value else value for value in row) for row in rows]

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns."""
        return self._columns

    def to_dataframe(self) -> "pandas.DataFrame":
        """The table as a pandas DataFrame. Raises `ImportError` if pandas is not installed."""
        return require_pandas().DataFrame({name: self[name] for name in self._columns})

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (self[number] for number in range(len(self)))

    def __contains__(self, column: object) -> bool:
        return column in self._columns

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: slice) -> "Table": ...
    def __getitem__(self, key: str | int | slice) -> "NDArray[Any] | dict[str, Any] | Table":
        if isinstance(key, slice):
            return Table(self._title, self._columns, self._rows[key])
        if not isinstance(key, str):
            return dict(zip(self._columns, self._rows[key], strict=True))
        if key not in self._columns:
            hint = nearest_hint(key, self._columns) or f"; choose from {', '.join(self._columns)}"
            raise KeyError(f"there is no column {key!r}{hint}")
        place = self._columns.index(key)
        values = [row[place] for row in self._rows]
        if any(isinstance(each, str) for each in values):
            return np.array(values, dtype=object)
        return np.array([np.nan if each is None else each for each in values])

    def __repr__(self) -> str:
        return f"<Table of {self._title}, {len(self):,} rows: {', '.join(self._columns)}>"

    def _repr_html_(self) -> str:
        rows, half = self._rows, SHOWN_ROWS // 2
        if len(rows) > SHOWN_ROWS:
            rows = [*rows[:half], ("…",) * len(self._columns), *rows[-half:]]
        title = f"{self._title[:1].upper()}{self._title[1:]}, {len(self):,} rows"
        return Card(title, tables=[[self._columns, *cells(rows)]]).html()

    def _ipython_key_completions_(self) -> tuple[str, ...]:
        return self._columns
