"""What `fractions` and `sec` share: reading one spectrum, and showing distributions."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from processing.errors import UnreadableError
from processing.text import printable
from tofwatch._cli import options as opt

if TYPE_CHECKING:
    from processing.plan import Plan
    from processing.sec.distribution import Curve
    from processing.sec.maldi import Measured

Report = Annotated[Path | None, Option("--report", metavar="FILE", help="Write the plots as HTML.")]
Broadening = Annotated[
    float,
    Option(min=0, max=0.5, metavar="SIGMA", help="Add MALDI as broadened by a column, in log10 M."),
]
Flory = Annotated[bool, Option("--flory-schulz", help="Fit a Flory-Schulz curve.")]


@dataclass
class Comparison:
    """`details` go into the JSON, and `remarks` say the same in words. `notes` are warnings."""

    title: str
    inputs: list[Path]
    curves: dict[str, "Curve"] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    figures: dict[str, Any] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def measure(self, path: Path, plan: "Plan") -> "Measured":
        from processing.evaluate import examine_file
        from processing.sec.maldi import measure
        from tofwatch._batch import find_files

        if not path.exists():
            raise UnreadableError(f"{path} does not exist")
        files = find_files([path])
        self.inputs += files
        return measure(str(path), (each for file in files for each in examine_file(file, plan)))

    def add_models(self, name: str, broadening: float, flory_schulz: bool) -> None:
        from processing.sec.distribution import broaden, fit_flory_schulz

        if broadening > 0:
            self.curves["broadened"] = broaden(self.curves[name], broadening)
        if flory_schulz:
            self.curves["flory_schulz"], misfit = fit_flory_schulz(self.curves[name])
            self.details["flory_schulz"] = {"fitted_to": name, "misfit": round(misfit, 4)}
            self.remarks.append(f"Flory-Schulz misses {misfit:.1%} of the area of {name}")

    def show(self, as_json: bool, report: Path | None) -> None:
        from processing.sec.report import comparison_html

        remarks: Sequence[str] = [*self.remarks, *(f"warning: {each}" for each in self.notes)]
        if report:
            page = comparison_html(self.title, self.curves, remarks, self.figures)
            with opt.output_file(report, self.inputs) as file:
                file.write(page)
        if as_json:
            moments = {name: each.moments() for name, each in self.curves.items()}
            print(json.dumps({"distributions": moments, **self.details, "notes": self.notes}))
            return
        print(f"{'':18}{'Mn (u)':>10}{'Mw (u)':>10}{'Mz (u)':>10}{'Mw/Mn':>8}")
        for name, each in self.curves.items():
            masses = f"{each.m_n:10.0f}{each.m_w:10.0f}{each.m_z:10.0f}"
            print(f"{name:18}{masses}{each.m_w / each.m_n:8.3f}")
        for remark in remarks:
            print(printable(remark))
