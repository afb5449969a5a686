"""The whole of `tofwatch sec`, from its files to its outcome."""

from pathlib import Path

from processing.errors import SettingsError
from processing.model.method import Method
from processing.workflows.named_spectra import Spectra
from processing.workflows.run import Run
from processing.workflows.sec.comparison import Comparison, SecOutcome
from processing.workflows.sec.evaluate import Request, evaluate
from processing.workflows.sec.inputs import MAX_A, MAX_K, read_chromatogram, read_standards
from processing.workflows.sec.maldi import measure
from processing.workflows.sec.presentation import show_sec


def run_sec(
    trace: Path | None,
    standards: Path | None,
    request: Request,
    flow_ml_per_min: float | None,
    maldi: tuple[Path, Method] | None,
    broadening: float | None,
    flory_schulz: bool,
) -> Run[SecOutcome]:
    """Molar masses from a chromatogram, from a spectrum by its method, or from both."""
    require_positive("--flow-ml-per-min", flow_ml_per_min)
    require_positive("--optical-constant", request.optical_constant)
    _check(request, bool(trace), bool(standards))
    if not (trace or maldi):
        raise SettingsError("give a chromatogram, --maldi or both")
    if broadening and not maldi:
        raise SettingsError("--broadening needs --maldi")

    found, evaluated, files = Comparison(), None, [trace, standards]
    if trace:
        sheet = read_chromatogram(trace, request.delays_ml, flow_ml_per_min)
        known = read_standards(standards, request.universal, flow_ml_per_min) if standards else None
        evaluated = evaluate(sheet, known, request)
        found.curves |= evaluated.curves
        found.warnings += evaluated.warnings
    if maldi:
        spectra = Spectra(maldi[1])
        measured = measure(spectra, maldi[0])
        found.curves["maldi"] = measured.curve
        if measured.corrected:
            found.curves["maldi_corrected"] = measured.corrected
        found.warnings += measured.warnings
        files += spectra.files
    if determined := [name for name, each in found.curves.items() if each]:
        found.add_models(determined[-1], broadening, flory_schulz)
    columns, extrapolated = (evaluated.columns, evaluated.extrapolated) if evaluated else ({}, {})
    orders = {name: each.polynomial.degree() for name, each in columns.items()}
    record = SecOutcome(found.moments(), orders, extrapolated, found.flory_schulz)
    return Run(record, show_sec(found, evaluated), files, found.warnings)


def require_positive(option: str, value: float | None) -> None:
    """Raise `SettingsError` unless the option is absent or a number above 0."""
    if value is not None and not 1e-15 < value < 1e6:
        raise SettingsError(f"{option} must be a number above 0")


def _check(request: Request, has_trace: bool, has_standards: bool) -> None:
    k, a = request.mark_houwink or (MAX_K, MAX_A)
    low, high = request.limits_ml or (0, 1)
    viscometer, scattering = request.viscometer_delay_ml, request.scattering_delay_ml
    for is_wrong, cause in (
        (
            not (0 < k <= MAX_K and 0 <= a <= MAX_A),
            f"--mark-houwink takes K in dL/g, up to {MAX_K:g}, and then A, from 0 to {MAX_A:g}",
        ),
        (not low < high, "--limits-ml takes the lower volume first"),
        (not abs(viscometer or 0) + abs(scattering or 0) < 20, "a delay is a few mL at most"),
        (
            has_trace != bool(has_standards or request.optical_constant),
            "a chromatogram goes with --standards or --optical-constant",
        ),
        (request.universal and not has_standards, "universal calibration needs --standards"),
        (request.order and not has_standards, "--order needs --standards"),
        (request.delays_ml and not request.injected_mg, "that detector needs --injected-mg"),
        (viscometer and not request.viscometer, "--viscometer-delay-ml needs --viscometer"),
        (
            scattering and not request.optical_constant,
            "--scattering-delay-ml needs --optical-constant",
        ),
    ):
        if is_wrong:
            raise SettingsError(cause)
