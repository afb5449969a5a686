"""The analysis of one spectrum: its result, with the traces, tables and figures behind it."""

from dataclasses import replace

import msgspec
import numpy as np

from processing.errors import SettingsError, UnreadableError
from processing.evaluate import examine_spectrum
from processing.interpret.analysis import Examined
from processing.model.method import Method
from processing.model.plan import Plan
from processing.numerics.arrays import Floats
from processing.output.export.tables import ORIGIN, PEAK_COLUMNS, peak_rows
from processing.output.labels import ends_label, polymer_of, result_title
from processing.output.notebook.cards import result_card, result_summary
from processing.output.oligomer_table import oligomer_table
from processing.output.report import style
from processing.output.report.figures import TITLES, ZOOMABLE, figures
from processing.output.report.spectra import curves
from processing.output.report.thinning import between, thin
from tofwatch._api.figure import POINTS, Figure, Range, no_such_figure
from tofwatch._api.measurement import Measurement, checked_range
from tofwatch._api.results import Result
from tofwatch._api.spectrum import Spectrum, wrap
from tofwatch._api.table import Table

OLIGOMER_COLUMNS = (
    *("series", "component", "polymer", "end_groups", "cation", "charge", "n", "formula"),
    *("mass_type", "mz", "calculated_mz", "error_ppm", "measured", "share_of_series", "share"),
)


class Analysis:
    """What `Spectrum.analyze` gives: the `result`, with the traces and tables behind it."""

    __slots__ = ("_arrays", "_own", "_result")

    def __init__(self, own: Measurement, method: Method) -> None:
        examined = examine_measurement(own, method)
        if examined.analysis is None:
            raise UnreadableError(examined.result.qc.findings[0].message)
        self._own, self._result, self._arrays = own, examined.result, examined.analysis

    @property
    def result(self) -> Result:
        """The numbers and the verdict, as the daemon would store them."""
        return self._result

    @property
    def corrected(self) -> Spectrum:
        """The calibrated spectrum less its pickup and baseline. A peak list is drawn as peaks."""
        return self._on_axis("corrected", self._arrays.trace.counts - self._arrays.baseline)

    @property
    def baseline(self) -> Spectrum:
        """What was taken off as baseline, on the axis of `corrected`."""
        return self._on_axis("baseline only", self._arrays.baseline)

    @property
    def fitted(self) -> Spectrum | None:
        """The fitted model on the axis of `corrected`; None where no oligomers were fitted."""
        if (comparison := self._arrays.comparison) is None:
            return None
        return self._on_axis("fitted model", comparison.model_between(self._arrays.trace.edges))

    @property
    def peaks(self) -> Table:
        """Every peak with its area, width, S/N, Kendrick defect and assignment."""
        rows = (row[len(ORIGIN) :] for row in peak_rows(self._result, self._arrays))
        return Table("peaks", PEAK_COLUMNS[len(ORIGIN) :], rows)

    @property
    def oligomers(self) -> Table:
        """Each chain length of each series, with its measured and its calculated m/z.

        `series` and `component` count from 1, as in the CSV tables.
        """
        rows = []
        for row in oligomer_table(self._result):
            series = self._result.series[row.series]
            about = {
                "series": row.series + 1,
                "component": series.component + 1,
                "polymer": polymer_of(self._result, series),
                "end_groups": ends_label(series.end_groups),
                "cation": series.cation,
                "mass_type": series.mass_type,
            }
            rows.append([(vars(row) | about)[name] for name in OLIGOMER_COLUMNS])
        return Table("oligomers", OLIGOMER_COLUMNS, rows)

    def plot(
        self, name: str = "spectrum", *, mz_min: float | None = None, mz_max: float | None = None
    ) -> Figure:
        """One of the result page's figures, such as "fit", "distribution" or "kendrick".

        Of "spectrum", "raw" and "fit", a narrow range of m/z is drawn in full detail.
        """
        if (drawn := figures(self._result, self._arrays, POINTS, [name]).get(str(name))) is None:
            raise no_such_figure(name, figures(self._result, self._arrays))
        view = None
        if (mz_min, mz_max) != (None, None):
            if name not in ZOOMABLE:
                raise SettingsError(f"mz_min and mz_max go with {', '.join(map(repr, ZOOMABLE))}")
            view = self._zoom(name, drawn, *checked_range(mz_min, mz_max))
        printed = Examined(self._result, self._arrays) if name == "spectrum" else None
        return Figure(name, f"{TITLES[name]}: {result_title(self._result)}", drawn, printed, view)

    def __repr__(self) -> str:
        return f"<Analysis {result_summary(self._result)}>"

    def _repr_html_(self) -> str:
        return result_card(self._result).html()

    def _on_axis(self, step: str, counts: Floats) -> Spectrum:
        used = self._result.calibration
        is_corrected = bool(used and (used.correction or used.internal))
        own = self._own.as_trace(step, replace(self._arrays.trace, counts=counts), is_corrected)
        return wrap(replace(own, raw_counts=self._arrays.raw.counts, resampling=None))

    def _zoom(self, name: str, drawn: style.Figure, low: float, high: float) -> Range:
        """Put the detail of this range into the figure, and give the range that holds points."""
        start, end = self._arrays.trace.mz[[0, -1]].tolist()
        low, high = max(low, start), min(high, end)
        if low >= high:
            raise SettingsError(
                f"no point lies in that range; there is m/z {start:.1f} to {end:.1f}"
            )
        parts = [between(x, y, low, high) for x, y in curves(self._arrays, name).values()]
        for trace, part in zip(drawn["data"], parts, strict=False):
            trace |= style.points(*thin(*part, POINTS))
        layout = drawn["layout"]
        layout["xaxis"]["range"] = [low, high]
        if "yaxis2" not in layout:  # two panels find their own heights
            heights = np.concatenate([[0.0], *(y for _, y in parts)])
            spare = 0.08 * float(np.ptp(heights)) or 1.0
            layout["yaxis"]["range"] = [float(heights.min()) - spare, float(heights.max()) + spare]
        return low, high


def examine_measurement(own: Measurement, method: Method) -> Examined:
    """The result and its arrays. A note says what the caller had done to the spectrum."""
    examined = examine_spectrum(own.data, Plan(method), own.source)
    if not own.steps:
        return examined
    note = f"Before this analysis, the spectrum was changed in Python: {'; '.join(own.steps)}."
    notes = (*examined.result.notes, note)
    return replace(examined, result=msgspec.structs.replace(examined.result, notes=notes))
