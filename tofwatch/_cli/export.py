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
from tofwatch._cli.endings import format_of, require_ending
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
RESULTS_ENDINGS = {"csv": "csv", "xlsx": "xlsx", "jsonl": "jsonl", "ndjson": "jsonl"}
SPECTRUM_ENDINGS = {"csv": "csv", "mzml": "mzml"}


class ResultsFormat(StrEnum):
    CSV = "csv"
    JSONL = "jsonl"
    XLSX = "xlsx"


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
    """One row of CSV or one line of JSON for each result, or an Excel workbook."""
    from processing.output.export.results import results_csv, results_jsonl
    from tofwatch._stored import Selection

    chosen = format_of(output, RESULTS_ENDINGS, file_format)
    if chosen == "xlsx" and output is None:
        raise SettingsError("a workbook needs a file; name it with --output")
    selection = Selection(seq or (), after, sample, verdict, under)
    source = which.choose(paths, selection, config, state, method, changes)
    inputs = [*source.inputs, method, config]
    if chosen == "xlsx" and output:
        from processing.output.export.workbook import results_xlsx

        opt.require_writable(output, inputs)
        output.write_bytes(results_xlsx(source.results(), source.standing_of))
    else:
        write = results_jsonl if chosen == "jsonl" else results_csv
        _write(write(source.results()), output, inputs)


@app.command()
@with_method_options
def sentence(
    paths: which.Paths = None,
    output: Output = None,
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
    """A sentence on each result for a paper's experimental section. Findings go to stderr."""
    from processing.output.labels import result_title
    from processing.output.publication.sentence import experimental_sentence
    from tofwatch._cli.display import say
    from tofwatch._stored import Selection

    require_ending(output, ("txt", "md"))
    selection = Selection(seq or (), after, sample, verdict, under)
    source = which.choose(paths, selection, config, state, method, changes)
    written = []
    for result in source.results():
        written.append((name := result_title(result), text := experimental_sentence(result)))
        if text is None and not result.qc.findings:
            say(f"{name}: no polymer was found")
        if (standing := source.standing_of(result)).is_withdrawn:
            say(f"{name}: this result was {standing.label}")
        for finding in result.qc.findings:
            say(f"{finding.level}: {name}: {finding.message}")
    lines = [
        f"{name}. {text}\n" if len(written) > 1 else f"{text}\n" for name, text in written if text
    ]
    if not lines:
        raise UnreadableError("no result with a polymer was found, so there is no sentence")
    _write(lines, output, [*source.inputs, method, config])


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

    is_mzml = format_of(output, SPECTRUM_ENDINGS, file_format) == "mzml"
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
    text = spectrum_mzml(found.analysis).decode() if is_mzml else spectrum_csv(found.analysis)
    _write([text], output, [*source.inputs, method, config])


@app.command()
def schema(output: Output = None) -> None:
    """The JSON Schema of a result."""
    from processing.output.export.results import result_schema

    require_ending(output, ("json", "yaml", "yml"))  # JSON is valid YAML
    _write([json.dumps(result_schema(), indent=2), "\n"], output)


def _write(pieces: Iterable[str], output: Path | None, inputs: Sequence[Path | None] = ()) -> None:
    if output is None:
        sys.stdout.writelines(pieces)
        return
    with opt.output_file(output, inputs) as file:
        file.writelines(pieces)
