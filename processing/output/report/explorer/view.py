"""One analysis as the page explores it."""

from functools import cached_property
from typing import Any

import numpy as np

from processing.chemistry.formula import MassType
from processing.chemistry.repeat_units import find_repeat_unit
from processing.errors import SettingsError
from processing.interpret.analysis import Analysis
from processing.interpret.kendrick import kendrick_defect
from processing.model.limits import MAX_KENDRICK_DIVISOR
from processing.model.result import Source
from processing.output.labels import unit_label
from processing.output.report import style
from processing.output.report.explorer.card import Card, describe_peak
from processing.output.report.explorer.distance import Distance, measure
from processing.output.report.explorer.peaks import MarkedPeak, mark_peaks
from processing.output.report.explorer.readings import chain_length
from processing.output.report.explorer.traces import full_curves
from processing.output.report.first_view import first_view, whole_view
from processing.output.report.periodicity import MAX_KENDRICK_PEAKS
from processing.output.report.spectra import legend_of, legend_order
from processing.output.report.thinning import between, thin
from processing.output.summary import summarize

BASES_U = (1.0, 1e5)  # that a Kendrick plot can have
USUAL_BASES = ("CH2", "CF2", "O")


class Explorer:
    """Shows the analysis' own answer, which after an upgrade may differ from a stored result."""

    def __init__(self, analysis: Analysis, source: Source) -> None:
        self.analysis, self.result = analysis, summarize(analysis, source)
        self.curves = full_curves(analysis)

    @cached_property
    def peaks(self) -> list[MarkedPeak]:
        """In ascending m/z."""
        return mark_peaks(self.analysis)

    def opening(self) -> dict[str, Any]:
        """What the page begins with: the ranges, the first view's traces, and the peaks."""
        view = first_view(self.analysis)
        kinds = sorted({each.ions for each in self.peaks if each.ions}, key=legend_order)
        legends = {ions: legend_of(self.result, ions) for ions in kinds}
        groups = dict(legends.values()) or {"Peaks": {"color": style.GREY, "symbol": "circle"}}
        numbers = {ions: list(groups).index(name) for ions, (name, _) in legends.items()}
        return {
            "whole": list(whole_view(self.analysis)),
            "first": view,
            "polymerTop": self._polymer_top(),
            "names": list(self.curves),
            "traces": self.traces(*view),
            "layout": style.figure([], style.MZ, "Net counts")["layout"],
            "groups": [{"name": name, "marker": marker} for name, marker in groups.items()],
            "peaks": [
                {
                    "mz": round(each.mz, style.X_DECIMALS),
                    "height": float(f"{each.height:.{style.Y_DIGITS}g}"),
                    "width": round(each.width_u, 3),
                    "group": numbers[each.ions] if each.ions else 0,
                    "lead": each.lead,
                    "assigned": bool(each.ions and each.ions.kind != "unassigned"),
                    "n": self._length(each),
                }
                for each in self.peaks
            ],
            "kendrick": self.kendrick("", self.analysis.method.processing.kendrick_divisor),
        }

    def traces(self, low: float, high: float) -> list[dict[str, list[float]]]:
        """Each curve between two m/z, with every sample that a screen can show."""
        return [style.points(*thin(*between(x, y, low, high))) for x, y in self.curves.values()]

    def card(self, mz: float) -> Card:
        """About the peak nearest to this m/z."""
        return describe_peak(self.result, self.analysis, self.curves, self.peaks, self._nearest(mz))

    def distance(self, first_mz: float, second_mz: float) -> Distance:
        """Between the peaks nearest to these m/z."""
        first, second = (self.peaks[self._nearest(each)] for each in (first_mz, second_mz))
        return measure(self.result, first, second)

    @property
    def bases(self) -> list[str]:
        """Those to offer for the Kendrick plot, the polymer's own first."""
        if found := self.result.copolymer:
            own = [each.name or each.formula or f"{each.mass:.4f}" for each in (found.a, found.b)]
        else:
            own = [
                unit_label(each.repeat) if each.repeat.formula else f"{each.repeat.mass:.4f}"
                for each in self.result.components
            ]
        return [*own, *USUAL_BASES]

    def kendrick(self, base: str, divisor: int) -> dict[str, Any]:
        """The defects of the largest peaks, which are given by their numbers in `peaks`.

        `base` is a mass, or a unit's name, formula or SMILES; if empty, the polymer's own. An ion
        with z charges has the defect of z x m/z. Raises `SettingsError` for an unusable base.
        """
        base = base.strip() or self.bases[0]
        base_u = self._base_mass(base)
        if not 1 <= divisor <= MAX_KENDRICK_DIVISOR:
            raise SettingsError(f"the divisor must be from 1 to {MAX_KENDRICK_DIVISOR}")
        low, high = first_view(self.analysis)
        inside = [
            n for n, each in enumerate(self.peaks) if low <= each.mz <= high and each.area > 0
        ]
        shown = sorted(sorted(inside, key=lambda n: -self.peaks[n].area)[:MAX_KENDRICK_PEAKS])
        peaks = [self.peaks[n] for n in shown]
        masses = np.array([each.mz * ((each.ions and each.ions.charge) or 1) for each in peaks])
        areas = np.array([each.area for each in peaks])
        return {
            "base": base,
            "divisor": divisor,
            "title": f"Defect, base {base_u:.4f} u{f' / {divisor}' * (divisor > 1)}",
            "peaks": shown,
            "defects": kendrick_defect(masses, base_u, divisor).round(4).tolist(),
            "sizes": (3 + 10 * np.sqrt(areas / areas.max(initial=1e-300))).round(1).tolist(),
        }

    def _polymer_top(self) -> float:
        """The height of the tallest fitted peak or peak of the main series; 0 with no fit."""
        main = [each.height for each in self.peaks if each.ions and each.ions.series == 0]
        return max([0.0, *main, *(float(y.max()) for _, y in list(self.curves.values())[1:2])])

    def _base_mass(self, text: str) -> float:
        kind: MassType = self.result.repeat.mass_type if self.result.repeat else "monoisotopic"
        try:
            mass_u = float(text.replace(",", ".").removesuffix("u"))
        except ValueError:
            mass_u = find_repeat_unit(text, self.analysis.method.library).mass(kind)
        if not BASES_U[0] <= mass_u <= BASES_U[1]:
            raise SettingsError(f"the base must weigh from {BASES_U[0]:g} to {BASES_U[1]:g} u")
        return mass_u

    def _nearest(self, mz: float) -> int:
        if not self.peaks:
            raise SettingsError("this spectrum has no peaks")
        return int(np.abs(np.array([each.mz for each in self.peaks]) - mz).argmin())

    def _length(self, peak: MarkedPeak) -> int | None:
        if not (peak.lead and peak.ions and peak.oligomer_mz) or peak.ions.series is None:
            return None
        series = self.result.series[peak.ions.series]
        return chain_length(self.result, series, peak.oligomer_mz, peak.ions.charge or 1)
