"""What a user chooses about a figure. This module loads no plotting library."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar, get_args

from processing.errors import SettingsError

FigureFormat = Literal["svg", "pdf", "png"]
Layout = Literal["stacked", "overlaid"]
PeakLabels = Literal["mz", "n", "none"]
FIGURE_FORMATS: tuple[FigureFormat, ...] = get_args(FigureFormat)
LAYOUTS: tuple[Layout, ...] = get_args(Layout)
PEAK_LABELS: tuple[PeakLabels, ...] = get_args(PeakLabels)
Choice = TypeVar("Choice", bound=str)

COLUMN_WIDTHS_MM = {"single": 85.0, "onehalf": 120.0, "double": 175.0}
SIZE_RANGE_MM = (50.0, 300.0)
DPI_RANGE = (72, 1200)
MAX_SPECTRA: dict[Layout, int] = {"stacked": 12, "overlaid": 8}  # a page's height; the colours


@dataclass(frozen=True, kw_only=True)
class FigureOptions:
    """The size and content of a figure. Raises `SettingsError` for an impossible choice.

    `low` and `high` bound the m/z that is shown, and do not change the analysis; None leaves that
    side to the polymer's range. `names`, unless empty, replace the spectra's own. `dpi` is a PNG's.
    """

    width_mm: float = COLUMN_WIDTHS_MM["single"]
    height_mm: float | None = None
    low: float | None = None
    high: float | None = None
    layout: Layout = "stacked"
    labels: PeakLabels = "mz"
    inset: bool = True
    names: tuple[str, ...] = ()
    dpi: int = 600

    def __post_init__(self) -> None:
        least, most = SIZE_RANGE_MM
        for name, size in (("width", self.width_mm), ("height", self.height_mm)):
            if size is not None and not least <= size <= most:
                raise SettingsError(f"a figure's {name} must be {least:g} to {most:g} mm")
        if not DPI_RANGE[0] <= self.dpi <= DPI_RANGE[1]:
            raise SettingsError("dpi must be {} to {}".format(*DPI_RANGE))
        if not all(each is None or 0 <= each < math.inf for each in (self.low, self.high)):
            raise SettingsError("the m/z range to show needs finite numbers, 0 or more")
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise SettingsError("the m/z range to show must run from low to high")
        one_of("layout", self.layout, LAYOUTS)
        one_of("labels", self.labels, PEAK_LABELS)

    def require_room_for(self, count: int) -> None:
        """Raise `SettingsError` unless one figure can show this many spectra."""
        if not 1 <= count <= (most := MAX_SPECTRA[self.layout]):
            raise SettingsError(f"a figure holds 1 to {most} {self.layout} spectra; choose which")
        if self.names and len(self.names) != count:
            raise SettingsError(f"give one name for each spectrum: {count}, not {len(self.names)}")


def one_of(name: str, text: str, choices: Sequence[Choice]) -> Choice:
    """The choice that is written as `text`. Raises `SettingsError` if there is none."""
    if (found := next((each for each in choices if each == text), None)) is None:
        raise SettingsError(f"{name} must be one of {', '.join(choices)}, not {text!r}")
    return found


def width_in_mm(text: str) -> float:
    """A width that is written as a name in `COLUMN_WIDTHS_MM`, or as millimetres."""
    wanted = text.strip().lower()
    try:
        return COLUMN_WIDTHS_MM.get(wanted) or float(wanted.removesuffix("mm"))
    except ValueError:
        choices = ", ".join(COLUMN_WIDTHS_MM)
        raise SettingsError(f"width must be {choices} or millimetres, not {text!r}") from None
