"""Where a result came from, for the page and both kinds of report."""

from processing.model.result import CalibrationUsed, ProcessingUsed, Result


def provenance(result: Result) -> list[tuple[str, str]]:
    """The file, method, processing, place in the store and software, as labels and phrases."""
    source, method = result.source, result.method
    replaced = f", in place of result {result.supersedes}" if result.supersedes else ""
    pairs = [
        ("File", (source.path or "none") + (f" ({source.format})" if source.format else "")),
        ("Part", source.member),
        ("SHA-256", source.sha256),
        ("Plate sheet", source.sheet and source.sheet.path),
        ("Method", f"{method.name}, as a {method.role}, digest {method.digest}"),
        ("Processing", result.processing and _steps(result.processing)),
        ("Mass axis", result.calibration and _axis(result.calibration)),
        ("Stored", f"as result {result.seq} at {result.stored_at}{replaced}" if result.seq else ""),
        ("Software", f"tofwatch {result.version}"),
    ]
    return [(label, text) for label, text in pairs if text]


def _steps(used: ProcessingUsed) -> str:
    return (
        f"sampling {used.sampling}, baseline {used.baseline}, "
        f"resampling {used.resampling} in steps of {used.grid_step_u:.3g} u"
    )


def _axis(used: CalibrationUsed) -> str:
    calibrant = f" in result {used.calibrant_seq}" if used.calibrant_seq else ""
    internal = ", then recalibrated on its own peaks" if used.internal else ""
    return f"from the {used.source}{calibrant}{internal}"
