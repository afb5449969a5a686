"""What `bias`, `fractions` and `sec` share: their example, their method and their output."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import msgspec
from typer import Exit, Option

from processing.errors import SettingsError
from processing.model.limits import MAX_BROADENING
from processing.model.text import printable
from tofwatch._cli import options as opt

if TYPE_CHECKING:
    from processing.model.method import Method
    from processing.output.report.page import Page
    from processing.workflows.run import Run


def _html_only(path: Path | None) -> Path | None:
    """A slip such as `-o method.toml` must not replace that file with a page."""
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise SettingsError(f"--output: {path} must end in .html; for the numbers, use --json")
    return path


def _possible_sigma(sigma: float | None) -> float | None:
    if sigma is not None and not 0 <= sigma <= MAX_BROADENING:
        raise SettingsError(f"--broadening is in log10 M, from 0 to {MAX_BROADENING:g}")
    return sigma


Output = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", callback=_html_only, help="An HTML report to write."),
]
Broadening = Annotated[
    float | None,
    Option(
        metavar="SIGMA",
        callback=_possible_sigma,
        help="Add MALDI as broadened by a column, in log10 M.",
    ),
]
FlorySchulz = Annotated[bool, Option("--flory-schulz", help="Fit a Flory-Schulz curve.")]


def example_option(simulation: str) -> Any:
    """`--example FOLDER`, which writes it with that module of `processing.simulation` and exits."""

    def write(folder: Path | None) -> None:
        if folder is None:
            return
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise SettingsError(f"{folder} is not empty, and nothing is overwritten")
        truth = import_module(f"processing.simulation.{simulation}").write_example(folder)
        print(printable(f"Wrote {folder}. In this simulation, {truth}."))
        raise Exit

    text = "Write a simulated example to a new folder, and exit."
    return Option("--example", metavar="FOLDER", callback=write, is_eager=True, help=text)


def method_of(
    file: Path | None, repeat: str | None, end_groups: list[str] | None, cations: list[str] | None
) -> "Method":
    """The method in `file`, or the built-in one, changed by the options that were given."""
    changes = opt.series_changes(repeat, end_groups, cations)
    return opt.configure(None, changes, method=file).method


def emit_run(
    run: "Run[msgspec.Struct | list[Any]]", as_json: bool, output: Path | None, method: Path | None
) -> None:
    """`emit` for a run that was made with the file `method`. A list gives a line for each entry."""
    records = run.record if isinstance(run.record, list) else [run.record]
    emit(records, run.page, as_json, output, [*run.files, method], run.warnings)


def emit(
    records: Sequence[msgspec.Struct],
    page: "Page",
    as_json: bool,
    output: Path | None,
    inputs: Sequence[Path | None],
    warnings: Sequence[str] = (),
) -> None:
    """Print the page as text or the records as JSON, and write the page to `output` as HTML.

    `warnings` are added to those that the records hold. None of the `inputs` is overwritten.
    """
    own = [text for each in records for text in getattr(each, "warnings", ())]
    warnings = list(dict.fromkeys([*own, *warnings]))
    if output:
        files = [each for each in inputs if each]
        html = page.html(warnings, [printable(str(each)) for each in files])
        with opt.output_file(output, files) as file:
            file.write(html)
    if not as_json:
        print(*map(printable, page.lines(warnings)), sep="\n")
        return
    safe = [printable(each) for each in warnings]
    for each in records:
        print(msgspec.json.encode(msgspec.to_builtins(each) | {"warnings": safe}).decode())
