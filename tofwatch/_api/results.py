"""A list of results, as a table and as a figure."""

from collections import Counter
from collections.abc import Sequence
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
        """A row for each result, with the columns of the CSV export.

        Compare `m_n` between rows of one `basis` only; `ion_m_n` compares all.
        """
        return self._table().to_dataframe()

    def plot(
        self, y: str = "m_n", x: Sequence[float] | None = None, *, x_label: str | None = None
    ) -> Figure:
        """One column of the table against `x`, such as each result's time of reaction.

        The averages are put on one basis. Bars are standard uncertainties, and markers show the
        verdict. A result that does not determine the column has no point.
        """
        table = self._table()
        if y not in table or (len(table) and table[y].dtype == object):
            numeric = [each for each in table.columns if table[each].dtype != object]
            raise SettingsError(f"{y!r} is no column of numbers{nearest_hint(str(y), numeric)}")
        across, column, title = self._across(x), y, y
        if y in AVERAGES:
            basis = common_basis(each.distribution for each in self)
            column = y if basis == "neutral" else f"ion_{y}"
            title = f"{NAMES[y]} of {BASES[basis]}{' (u)' * (y != 'dispersity')}"
        values, data = table[column].astype(float), []
        for verdict, marker in MARKERS.items():
            if (own := (table["verdict"] == verdict) & np.isfinite(values)).any():
                points = style.markers(verdict, across[own], values[own], size=9, **marker)
                points["text"] = [style.label(result_title(self[at])) for at in own.nonzero()[0]]
                if f"{y}_uncertainty" in table:
                    bars = np.nan_to_num(table[f"{y}_uncertainty"][own]).tolist()
                    points["error_y"] = {"array": bars, "color": marker["color"], "thickness": 1}
                data.append(points)
        drawn = style.figure(data, x_label or ("Result" if x is None else ""), title)
        drawn["layout"]["showlegend"] = any(each["name"] != "pass" for each in data)
        absent = int(np.isnan(values).sum())
        caption = title + (f"; not determined in {absent} of {len(self)}" if absent else "")
        return Figure(caption, caption, drawn)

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
        return Table("results", COLUMNS, map(result_cells, self))

    def _across(self, x: Sequence[float] | None) -> Floats:
        try:
            across = np.arange(1.0, len(self) + 1) if x is None else np.array(x, dtype=float)
        except (TypeError, ValueError):
            across = np.array(np.nan)
        if across.shape != (len(self),) or not np.isfinite(across).all():
            raise SettingsError(f"x must hold one number for each of the {len(self)} results")
        return across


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
