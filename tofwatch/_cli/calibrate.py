"""`tofwatch calibrate`."""

import math
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from processing.errors import SettingsError, UnreadableError
from tofwatch._cli import options as opt
from tofwatch._cli.endings import require_ending

SHOWN_ROWS = 40


def calibrate(
    path: Annotated[Path, Argument(metavar="PATH", help="One spectrum of the calibrant.")],
    peak: Annotated[
        list[str] | None,
        Option(
            metavar="[SEEN=]MASS",
            help="The m/z of a known ion, and where it lies if that is over 1 % away. "
            "Give two or more.",
        ),
    ] = None,
    anchor: Annotated[
        str | None,
        Option(
            metavar="[SEEN=]MASS",
            help="One known ion, to settle the chain lengths of the named polymer.  "
            "[default: worked out from its spacing]",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Save the calibration, for a method to use."),
    ] = None,
    json: opt.Json = False,
    config: opt.ConfigFile = None,
    method: opt.MethodFile = None,
    library: opt.Library = None,
    repeat: opt.Repeat = None,
    end_groups: opt.EndGroups = None,
    cation: opt.Cations = None,
) -> None:
    """Fit the mass axis to known peaks, or to a named polymer standard."""
    import msgspec

    from processing.formats.acquisition import header_paths, load_acquisition
    from processing.formats.discovery import expand_paths
    from processing.workflows import calibrate as fit
    from tofwatch._cli.display import say

    require_ending(output, ("toml",))
    changes = opt.series_changes(repeat, end_groups, cation) | opt.given(library=library)
    chosen = opt.configure(config, changes, method=method).method
    is_named = bool(chosen.expected_unit and chosen.end_groups and chosen.cations)
    if anchor and not is_named:
        raise SettingsError("--anchor needs the polymer's --repeat, --end-groups and --cation")
    references = [
        fit.Reference(*_reference(text)) for text in [*(peak or ()), *([anchor] if anchor else ())]
    ] or [fit.Reference(each) for each in chosen.calibrant.masses]
    files = expand_paths([path])
    if len(files) != 1:
        raise SettingsError(f"{path} holds {len(files)} spectra; name one")
    try:
        found = fit.calibrate(
            load_acquisition(files[0]),
            chosen,
            references,
            anchor is not None or (is_named and not references),
        )
    except UnreadableError as error:
        raise UnreadableError(f"{files[0]}: {error}") from error
    for warning in found.warnings:
        say(f"warning: {warning}")
    if output:
        inputs = [*files, *header_paths(files[0]), method, config, library]
        with opt.output_file(output, inputs) as file:
            file.write(found.as_toml())
    before = (
        found.before.errors_ppm.round(1).tolist()
        if found.before
        else [None] * len(found.after.true)
    )
    rows = sorted(
        zip(
            found.after.true.round(4).tolist(),
            before,
            found.after.errors_ppm.round(1).tolist(),
            strict=True,
        )
    )
    if json:
        peaks = [
            dict(zip(("mass", "error_before_ppm", "error_after_ppm"), row, strict=True))
            for row in rows
        ]
        report = {
            "calibration": found.time,
            "mass_correction": found.correction,
            "rms_ppm": found.after.rms_ppm,
            "peaks": peaks,
            "anchor": found.anchor,
            "warnings": found.warnings,
        }
        print(msgspec.json.encode(report).decode())
        return
    print(f"{'m/z':>12}  {'before, ppm':>12}  {'after, ppm':>11}")
    for mass, old, new in rows[:: len(rows) // SHOWN_ROWS + 1]:
        print(f"{mass:12.4f}  {'' if old is None else f'{old:+.1f}':>12}  {new:+11.1f}")
    if own := found.anchor:
        print(
            f"Anchor: the peak at m/z {own.seen_at:.2f} is n = {own.n} with "
            f"{own.end_groups or 'no'} ends and {own.cation}, at {own.mass:.4f}."
        )
    if len(rows) == 2:
        print("Two peaks always fit exactly; a third would check them.")
    print(f"\n{found.as_toml()}")
    print(
        f'Saved. Use it with --method {output}, or in a method as calibration = "{output}".'
        if output
        else "Save it with --output FILE."
    )


def _reference(text: str) -> tuple[float, float | None]:
    try:
        numbers = [float(part) for part in text.split("=", 1)]
    except ValueError:
        numbers = [math.nan]
    if not all(0 < number < math.inf for number in numbers):
        raise SettingsError(f"{text!r} is not a mass such as 5734.5, or SEEN=MASS")
    return numbers[-1], numbers[0] if len(numbers) == 2 else None
