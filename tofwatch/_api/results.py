"""A list of results, as a table and as a figure."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, SupportsIndex, overload

import numpy as np

from processing.chemistry.formula import nearest_hint
from processing.errors import SettingsError
from processing.model.basis import common_basis
from processing.model.result import VERDICTS
from processing.model.result import Result as Result
from processing.numerics.arrays import Floats
from processing.output.export.results import COLUMNS, result_cells
from processing.output.export.tables import AVERAGES
from processing.output.labels import m_n_label, result_title
from processing.output.notebook.cards import result_card, result_summary
from processing.output.reaction import answer
from processing.output.report import style
from processing.output.wording import contents_name
from tofwatch._api.figure import Figure
from tofwatch._api.table import Table

if TYPE_CHECKING:
    import pandas

NAMES = {"m_n": "Mn", "m_w": "Mw", "m_z": "Mz", "m_p": "Mp", "dispersity": "Mw/Mn"}
BASES = {"neutral": "neutral chains", "ion": "ions, cation included"}
MARKERS = {
    "pass": {"color": style.BLUE, "symbol": "circle"},
    "warn": {"color": style.ORANGE, "symbol": "diamond"},
    "fail": {"color": style.VERMILION, "symbol": "x"},
}
PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?")
SHOWN_RESULTS = 10  # in a repr

# The model lies below the words and may not import them, so a result is taught to show itself here.
for _name, _shown in {
    "__repr__": lambda result: f"<Result {result_summary(result)}>",
    "_repr_html_": lambda result: result_card(result).html(),
}.items():
    setattr(Result, _name, _shown)


class Results(list[Result]):
    """A list of results, which also makes a table and a figure of them."""

    __slots__ = ()

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each result, with the columns of the CSV export and those of a plate sheet.

        Compare `m_n` between rows of one `basis` only; `ion_m_n` compares all.
        """
        return self._table().to_dataframe()

    def plot(
        self, y: str = "m_n", x: str | Sequence[float] | None = None, *, x_label: str | None = None
    ) -> Figure:
        """One column of the table against `x`: a number for each result, or another column.

        The averages are put on one basis. Bars are standard uncertainties, and markers show the
        verdict. A result that does not determine the column has no point.
        """
        table = self._table()
        across, values, title = _across(table, x), _numbers(table, y), y
        if y in AVERAGES:
            basis = common_basis(each.distribution for each in self)
            values = values if basis == "neutral" else _numbers(table, f"ion_{y}")
            title = f"{NAMES[y]} of {BASES[basis]}{' (u)' * (y != 'dispersity')}"
        is_known, data = np.isfinite(across) & np.isfinite(values), []
        for verdict, marker in MARKERS.items():
            if (own := (table["verdict"] == verdict) & is_known).any():
                points = style.markers(verdict, across[own], values[own], size=9, **marker)
                points["text"] = [style.label(result_title(self[at])) for at in own.nonzero()[0]]
                if f"{y}_uncertainty" in table:
                    bars = np.nan_to_num(table[f"{y}_uncertainty"][own]).tolist()
                    points["error_y"] = {"array": bars, "color": marker["color"], "thickness": 1}
                data.append(points)
        named = "Result" if x is None else x if isinstance(x, str) else ""
        drawn = style.figure(data, x_label or named, title)
        if x is None:
            drawn["layout"]["xaxis"]["dtick"] = len(self) // 10 + 1  # results are counted whole
        drawn["layout"]["showlegend"] = any(each["name"] != "pass" for each in data)
        absent = int((~is_known).sum())
        caption = title + (f"; not determined in {absent} of {len(self)}" if absent else "")
        return Figure("results", caption, drawn)

    @overload
    def __getitem__(self, key: SupportsIndex) -> Result: ...
    @overload
    def __getitem__(self, key: slice) -> "Results": ...
    def __getitem__(self, key: SupportsIndex | slice) -> "Result | Results":
        if isinstance(key, slice):
            return Results(super().__getitem__(key))
        return super().__getitem__(key)

    def __repr__(self) -> str:
        lines = [repr(each) for each in self[:SHOWN_RESULTS]]
        lines += [f"... and {len(self) - len(lines):,} more"] * (len(self) > len(lines))
        return "[" + ",\n ".join(lines) + "]"

    def _repr_html_(self) -> str:
        tally = Counter(each.qc.verdict for each in self)
        title = ", ".join(f"{tally[each]} {each}" for each in VERDICTS if tally[each])
        rows = [{"": number, **_overview(each)} for number, each in enumerate(self)]
        columns = [key for key in rows[0] if any(row[key] != "" for row in rows)] if rows else []
        table = Table(
            f"results ({title or 'none'})", columns, ([x[k] for k in columns] for x in rows)
        )
        return table._repr_html_()

    def _table(self) -> Table:
        headings = dict.fromkeys(key for each in self for key in each.source.columns)
        further = [each for each in headings if each not in COLUMNS]
        columns = [_numbers_or_texts([x.source.columns.get(key) for x in self]) for key in further]
        rows = (
            [*result_cells(each), *(own[at] for own in columns)] for at, each in enumerate(self)
        )
        return Table("results", (*COLUMNS, *further), rows)


def _numbers(table: Table, name: str) -> Floats:
    numeric = [each for each in table.columns if table[each].dtype != object]
    if name not in numeric:
        raise SettingsError(f"{name!r} is no column of numbers{nearest_hint(str(name), numeric)}")
    return table[name].astype(float)


def _across(table: Table, x: str | Sequence[float] | None) -> Floats:
    if isinstance(x, str):
        return _numbers(table, x)
    with suppress(TypeError, ValueError):
        across = np.arange(1.0, len(table) + 1) if x is None else np.array(x, dtype=float)
        if across.shape == (len(table),):
            return across
    raise SettingsError(f"x must name a column, or hold {len(table)} numbers: one for each result")


def _numbers_or_texts(texts: list[str | None]) -> Sequence[float | str | None]:
    """A column of a plate sheet, as numbers if all its cells are plain ones. 007 is a name."""
    if all(PLAIN_NUMBER.fullmatch(each) for each in texts if each):
        return [float(each) if each else None for each in texts]
    return texts


def _overview(result: Result) -> dict[str, object]:
    found = result.distribution
    return {
        "Spectrum": result_title(result),
        "Verdict": result.qc.verdict,
        "Polymer": contents_name(result) or "",
        "Mn (u)": m_n_label(found),
        "Mw/Mn": f"{found.dispersity:.3f}" if found else "",
        "Basis": found.basis if found else "",
        "Reaction": answer(result.reaction) if result.reaction else "",
        "Findings": " ".join(dict.fromkeys(each.check for each in result.qc.findings)),
    }
