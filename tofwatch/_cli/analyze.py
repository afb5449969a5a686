"""`tofwatch analyze`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from processing.errors import UnreadableError
from tofwatch._cli import options as opt

FULL_SUMMARIES = 8  # with more files than this, each result gets one line


def analyze(
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Files, or folders to search in depth.")
    ],
    json: opt.Json = False,
    jobs: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Processes.  [default: by the work and the cores]"),
    ] = None,
    config: opt.ConfigFile = None,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    comonomer: opt.Comonomer = None,
    end_groups: opt.EndGroups = None,
    cation: opt.Cations = None,
) -> None:
    """Analyse spectra once, with no daemon. Exits with 1 if one could not be read."""
    from processing.formats.discovery import expand_paths
    from tofwatch._batch import analyze_files
    from tofwatch._cli.display import print_summary, progress, result_line

    chosen = opt.configure(
        config, opt.polymer_options(repeat, comonomer, end_groups, cation), method=method
    ).method
    files = expand_paths(paths)
    if not files:
        raise UnreadableError(f"there are no spectra in {', '.join(map(str, paths))}")
    tally: Counter[str] = Counter()
    for results in progress(analyze_files(files, chosen, jobs), len(files)):
        for result in results:
            tally[result.qc.verdict] += 1
            if json:
                print(result.to_json(), flush=True)
            elif len(files) <= FULL_SUMMARIES and len(results) <= FULL_SUMMARIES:
                print_summary(result)
            else:
                print(result_line(result), flush=True)
    if not json and tally.total() > 1:
        print(
            f"{tally.total()} spectra: "
            f"{', '.join(f'{count} {verdict}' for verdict, count in tally.items())}"
        )
    raise typer.Exit(1 if tally["error"] else 0)
