"""Distributions side by side, with the models that are fitted to them."""

from dataclasses import dataclass, field

from processing.interpret.distribution.moments import Moments
from processing.model.record import Record
from processing.workflows.sec.distribution import Curve, broaden, fit_flory_schulz

POOR_FIT = 0.1  # share of the area


class FloryFit(Record, frozen=True):
    """Which curve a Flory-Schulz distribution was fitted to, and the share of area it misses."""

    fitted_to: str
    misfit: float


@dataclass
class Comparison:
    """Distributions by name, and warnings on them. A curve of None was not determined."""

    curves: dict[str, Curve | None] = field(default_factory=dict)
    flory_schulz: FloryFit | None = None
    warnings: list[str] = field(default_factory=list)

    def add_models(self, name: str, broadening: float | None, flory_schulz: bool) -> None:
        """Add, if asked, the curve `name` broadened (sigma in log10 M) and its Flory-Schulz fit."""
        if (curve := self.curves[name]) is None:
            return
        if broadening:
            self.curves["broadened"] = broaden(curve, broadening)
        if flory_schulz:
            self.curves["flory_schulz"], misfit = fit_flory_schulz(curve)
            self.flory_schulz = FloryFit(name, round(misfit, 4))
            if misfit > POOR_FIT:
                self.warnings.append(
                    f"flory_schulz misses {misfit:.0%} of the area of {name}, "
                    "so its averages do not describe the sample."
                )

    def moments(self) -> dict[str, Moments | None]:
        """The averages of each distribution in u, or None where it was not determined."""
        return {name: each.moments() if each else None for name, each in self.curves.items()}


class SecOutcome(Record, frozen=True):
    """The averages, calibration orders and extrapolated shares, as `--json` prints them."""

    distributions: dict[str, Moments | None]
    orders: dict[str, int]
    extrapolated: dict[str, float]
    flory_schulz: FloryFit | None
