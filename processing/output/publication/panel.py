"""One pair of axes with a spectrum, or several overlaid: traces, marks, inset and peak labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from matplotlib.axes import Axes

from processing.numerics.arrays import Floats
from processing.output.notation import length_label
from processing.output.publication.content import Apex, Content
from processing.output.publication.inset import LINE_HEIGHT_PT, Inset, choose_inset, draw_inset
from processing.output.publication.options import FigureOptions
from processing.output.publication.placement import MAX_LIFT_PT, Box, Skyline
from processing.output.publication.typeface import (
    COLOURS,
    INK,
    MUTED,
    SMALL_PT,
    SYMBOLS,
    text_width_pt,
)
from processing.output.report.spectra import DWARFED
from processing.output.report.thinning import between, thin

TRACE_COLOURS = (INK, *COLOURS)
POINTS_PER_PT = 16  # of a trace: a low and a high one for each dot at 600 dpi
FLOOR_RANGE = (-25.0, -3.0)  # per cent, so that noise around zero shows
FAINTEST_MARKED, FAINTEST_LABELLED = 2.0, 5.0  # per cent
MARK_PT, MARK_LIFT_PT = 2.4, 2.8
ISOTOPES_APART_PT = 5.0  # with 1 u this wide on paper, each isotope gets its own label
INSET_SHARE, INSET_WIDTH_PT, INSET_HEIGHT_PT = 0.3, (58.0, 110.0), (22.0, 52.0)
INSET_TICKS_PT, INSET_MARGIN_PT, CAPTION_GAP_PT = 10.0, 9.0, 5.0
ALL_ZEROS = str.maketrans("123456789", "0" * 9)
LEAST_HEIGHT_PT = {"labels": 55.0, "inset": 95.0}  # of the axes; in lower ones they are left out


@dataclass(frozen=True)
class Entry:
    """One line of a legend. Without a `symbol` it stands for a trace."""

    name: str
    colour: str
    symbol: str | None = None


def shared_series(spectra: Sequence[Content]) -> list[str]:
    """The names of all series, so that each keeps its mark from one panel to the next.

    Empty if there are too few marks, or if two series of one spectrum have the same name.
    """
    names = [[series.name for series in each.series] for each in spectra]
    shared = list(dict.fromkeys(name for own in names for name in own))
    is_distinct = all(len(set(own)) == len(own) for own in names)
    return shared if is_distinct and len(shared) <= len(COLOURS) else []


class Panel:
    """The spectra of one pair of axes between m/z `low` and `high`, each scaled to 100 %.

    A series has the mark of its place among the `shared` names, if any are given.
    """

    def __init__(
        self, spectra: Sequence[Content], low: float, high: float, shared: Sequence[str] = ()
    ) -> None:
        self.spectra, self._low, self._high = spectra, low, high
        self._scales = [100 / self._full_height(each) for each in spectra]
        self._marked: list[tuple[Entry, list[Apex]]] = []
        if len(spectra) == 1:
            for place, series in enumerate(spectra[0].series[: len(COLOURS)]):
                number = shared.index(series.name) if shared else place
                if shown := self._visible(series.apexes, self._scales[0], FAINTEST_MARKED):
                    self._marked.append(
                        (Entry(series.name, COLOURS[number], SYMBOLS[number]), shown)
                    )

    @property
    def legend(self) -> list[Entry]:
        """The series of a lone spectrum, or else the names of the spectra."""
        if len(self.spectra) == 1:
            return [entry for entry, _ in self._marked]
        return [Entry(each.name, c) for each, c in zip(self.spectra, TRACE_COLOURS, strict=False)]

    def draw(self, axes: Axes, width: float, height: float, options: FigureOptions) -> None:
        """Fill axes of this size in points, leaving room above the trace for labels and inset."""
        lines = [self._line(number, width) for number in range(len(self.spectra))]
        candidates = self._labels(width, options) if height >= LEAST_HEIGHT_PT["labels"] else []
        label_pt = max((_length_pt(text) for _, text, _ in candidates), default=0.0)
        headroom = label_pt + MAX_LIFT_PT + 1
        lowest = min(percent.min(initial=0.0) for _, percent in lines)
        floor = float(np.clip(lowest - 1, *FLOOR_RANGE))
        pt_per_percent = (height - headroom) / (100 - floor)

        skyline = Skyline(width, height)
        if options.inset and height >= LEAST_HEIGHT_PT["inset"] and (inset := self._inset()):
            box, below = self._corner(inset, lines[0], width, height)
            room = (box.bottom - MAX_LIFT_PT) / (below - floor)
            pt_per_percent = min(pt_per_percent, room)
            skyline.reserve(box)
            self._draw_inset(axes, inset, box, width, height)

        def on_paper(mz: Floats, percent: Floats) -> tuple[Floats, Floats]:
            return self._across(mz, width), (percent - floor) * pt_per_percent

        ceiling = 100 + (headroom - 1) / pt_per_percent
        for content, (mz, percent), colour in zip(self.spectra, lines, TRACE_COLOURS, strict=False):
            shown, alpha = np.minimum(percent, ceiling), 1.0 if len(lines) == 1 else 0.75
            if content.is_peak_list:
                axes.vlines(mz, 0, shown, colour, alpha=alpha)
            else:
                axes.plot(mz, shown, color=colour, alpha=alpha)
            skyline.add_ink(*on_paper(mz, shown), joined=not content.is_peak_list)
        for entry, apexes in self._marked:
            mz, percent = np.array([(each.mz, each.height) for each in apexes]).T
            percent = percent + MARK_LIFT_PT / pt_per_percent
            axes.plot(mz, percent, ls="", marker=entry.symbol, c=entry.colour, ms=MARK_PT, mew=0)
            x, y = on_paper(mz, percent)
            for side in (-MARK_PT / 2, MARK_PT / 2):
                skyline.add_ink(x + side, y + MARK_PT / 2)
        for apex, text, colour in candidates:
            x, y = on_paper(np.array(apex.mz), np.array(apex.height))
            if room_for := skyline.place(float(x), float(y), SMALL_PT, _length_pt(text)):
                at = apex.mz, floor + room_for.bottom / pt_per_percent
                axes.text(*at, text, rotation=90, ha="center", va="bottom", size=SMALL_PT, c=colour)

        axes.set(xlim=(self._low, self._high), ylim=(floor, floor + height / pt_per_percent))
        axes.set_yticks([0, 50, 100] if 50 * pt_per_percent > 2 * SMALL_PT else [0, 100])
        axes.spines["left"].set_bounds(floor, 100)

    def _across(self, mz: Floats, width: float) -> Floats:
        return (mz - self._low) / (self._high - self._low) * width

    def _full_height(self, content: Content) -> float:
        """The tallest point in view, unless that is another compound which dwarfs the polymer."""
        tallest = float(content.between(self._low, self._high)[1].max(initial=0.0))
        tops = (each for series in content.series for each in series.apexes)
        own = max((each.height for each in tops if self._low <= each.mz <= self._high), default=0.0)
        return (own if 0 < DWARFED * own < tallest else tallest) or 1.0

    def _line(self, number: int, width: float) -> tuple[Floats, Floats]:
        content = self.spectra[number]
        if content.is_peak_list:
            mz, counts = content.between(self._low, self._high)
        else:
            whole = between(*content.points, self._low, self._high)
            mz, counts = thin(*whole, int(POINTS_PER_PT * width))
        return mz, counts * self._scales[number]

    def _visible(self, apexes: Sequence[Apex], scale: float, faintest: float) -> list[Apex]:
        """Those in view, with their heights in per cent."""
        return [
            Apex(each.mz, each.height * scale, each.mz_text, each.n)
            for each in apexes
            if self._low <= each.mz <= self._high and each.height * scale >= faintest
        ]

    def _labels(self, width: float, options: FigureOptions) -> list[tuple[Apex, str, str]]:
        """Each peak that is worth a label, with its text and colour, tallest first."""
        if options.labels == "none":
            return []
        found = []
        is_close = width / (self._high - self._low) >= ISOTOPES_APART_PT
        for content, scale, colour in zip(self.spectra, self._scales, TRACE_COLOURS, strict=False):
            tops = [each for series in content.series for each in series.apexes]
            oligomers = self._visible(tops, scale, FAINTEST_LABELLED)
            if options.labels == "n":
                found += [(x, length_label(x.n), colour) for x in oligomers if x.n is not None]
                continue
            is_cluster = bool(tops) and not is_close
            found += [(each, each.mz_text, colour) for each in oligomers if is_cluster]
            others = self._visible(content.peaks(is_cluster), scale, FAINTEST_LABELLED)
            shade = MUTED if is_cluster and len(self.spectra) == 1 else colour
            found += [(each, each.mz_text, shade) for each in others]
        return sorted(found, key=lambda each: -each[0].height)

    def _inset(self) -> Inset | None:
        """None for overlaid spectra, and for a view that is itself close enough."""
        inset = (
            choose_inset(self.spectra[0], self._low, self._high) if len(self.spectra) == 1 else None
        )
        is_closer = inset and inset.high - inset.low < INSET_SHARE * (self._high - self._low)
        return inset if is_closer else None

    def _corner(
        self, inset: Inset, line: tuple[Floats, Floats], width: float, height: float
    ) -> tuple[Box, float]:
        """The inset's box in the upper corner with less beneath it, and that height in per cent."""
        captions = (text_width_pt(text, SMALL_PT) for text, _ in inset.caption)
        wide = max(float(np.clip(INSET_SHARE * width, *INSET_WIDTH_PT)), *captions)
        tall = float(np.clip(INSET_SHARE * height - 8, *INSET_HEIGHT_PT))
        bottom = (
            height - len(inset.caption) * LINE_HEIGHT_PT - CAPTION_GAP_PT - tall - INSET_TICKS_PT
        )
        x, percent = self._across(line[0], width), line[1]
        corners = []
        for left in (width - wide - INSET_MARGIN_PT / 3, INSET_MARGIN_PT):
            beneath = (x >= left - INSET_MARGIN_PT) & (x <= left + wide + INSET_MARGIN_PT)
            corners.append(
                (Box(left, bottom, left + wide, height), percent[beneath].max(initial=0))
            )
        return min(corners, key=lambda each: max(each[1], FAINTEST_LABELLED))

    def _draw_inset(self, axes: Axes, inset: Inset, box: Box, width: float, height: float) -> None:
        bottom = box.bottom + INSET_TICKS_PT
        tall = box.top - len(inset.caption) * LINE_HEIGHT_PT - CAPTION_GAP_PT - bottom
        bounds = (box.left / width, bottom / height, (box.right - box.left) / width, tall / height)
        draw_inset(axes.inset_axes(bounds), self.spectra[0], inset)


def _length_pt(label: str) -> float:
    """Digits are all as wide, so thousands of peaks need only a few measurements."""
    return _measured_pt(label.translate(ALL_ZEROS))


@cache
def _measured_pt(label: str) -> float:
    return text_width_pt(label, SMALL_PT) + 1
