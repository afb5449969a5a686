"""`tofwatch export`."""

import json
import sys
from collections.abc import Iterable, Sequence
from enum import StrEnum
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from processing.errors import SettingsError, UnreadableError
from tofwatch._cli import options as opt
from tofwatch._cli import selection as which
from tofwatch._cli.method_options import Changes, with_method_options

app = typer.Typer(
    help="Write results or a processed spectrum for other programs.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="[default: standard output]")
]
FORMAT_HELP = "[default: by the ending of --output, else csv]"


class ResultsFormat(StrEnum):
    CSV = "csv"
    JSONL = "jsonl"


class SpectrumFormat(StrEnum):
    CSV = "csv"
    MZML = "mzml"


@app.command()
@with_method_options
def results(
    paths: which.Paths = None,
    output: Output = None,
    file_format: Annotated[ResultsFormat | None, Option("--format", help=FORMAT_HELP)] = None,
    seq: which.Seqs = None,
    after: which.After = 0,
    sample: which.Sample = None,
    verdict: which.Verdict = None,
    under: which.Under = None,
    config: opt.ConfigFile = None,
    state: opt.State = None,
    method: opt.MethodFile = None,
    *,
    changes: Changes,
) -> None:
    """One row of CSV, or one line of JSON, for each result."""
    from processing.output.export.results import results_csv, results_jsonl
    from tofwatch._stored import Selection

    selection = Selection(seq or (), after, sample, verdict, under)
    source = which.choose(paths, selection, config, state, method, changes)
    write = results_jsonl if (file_format or _ending(output)) == "jsonl" else results_csv
    _write(write(source.results()), output, [*source.inputs, method, config])


@app.command()
@with_method_options
def spectrum(
    path: Annotated[Path | None, Argument(metavar="[PATH]", help="A file or a spot.")] = None,
    output: Output = None,
    file_format: Annotated[SpectrumFormat | None, Option("--format", help=FORMAT_HELP)] = None,
    index: Annotated[
        int,
        Option(
            min=0, max=which.MAX_SEQ - 1, metavar="N", help="Which spectrum of the file, from 0."
        ),
    ] = 0,
    seq: Annotated[
        int | None,
        Option("--seq", min=1, max=which.MAX_SEQ, metavar="SEQ", help="A stored result."),
    ] = None,
    config: opt.ConfigFile = None,
    state: opt.State = None,
    method: opt.MethodFile = None,
    *,
    changes: Changes,
) -> None:
    """One spectrum, calibrated and without its baseline, as CSV or mzML."""
    from processing.output.export.spectrum import spectrum_csv, spectrum_mzml
    from tofwatch._stored import Selection

    if path is None and seq is None:
        raise SettingsError("name a spectrum, or a stored result with --seq")
    selection = Selection((seq,) if seq else ())
    source = which.choose([path] if path else None, selection, config, state, method, changes)
    name = path or f"result {seq}"
    if len(source.inputs) > 1:
        raise SettingsError(f"{name} holds {len(source.inputs)} files with spectra; name one")
    found = next(islice(source.examined(), index, None), None)
    if found is None:
        raise SettingsError(f"--index: {name} holds fewer than {index + 1} spectra")
    if found.analysis is None:
        raise UnreadableError(f"{name}: {found.caveat or found.result.qc.findings[0].message}")
    is_mzml = (file_format or _ending(output)) == "mzml"
    text = spectrum_mzml(found.analysis).decode() if is_mzml else spectrum_csv(found.analysis)
    _write([text], output, [*source.inputs, method, config])


@app.command()
def schema(output: Output = None) -> None:
    """The JSON Schema of a result."""
    from processing.output.export.results import result_schema

    _write([json.dumps(result_schema(), indent=2), "\n"], output)


def _ending(output: Path | None) -> str:
    return output.suffix.lower().removeprefix(".") if output else ""


def _write(pieces: Iterable[str], output: Path | None, inputs: Sequence[Path | None] = ()) -> None:
    if output is None:
        sys.stdout.writelines(pieces)
        return
    with opt.output_file(output, inputs) as file:
        file.writelines(pieces)
