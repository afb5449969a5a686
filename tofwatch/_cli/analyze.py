"""`tofwatch analyze`."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

import typer
from typer import Argument, Option

from processing.errors import ServiceError, SettingsError
from tofwatch._cli import options as opt
from tofwatch._cli.endings import require_ending
from tofwatch._cli.method_options import Changes, with_method_options

if TYPE_CHECKING:
    from tofwatch._batch.task import Done

FULL_SUMMARIES = 8  # with more files than this, each result gets one line


@with_method_options
def analyze(
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Files, or folders to search in depth.")
    ],
    json: opt.Json = False,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write the results there, as JSON lines."),
    ] = None,
    resume: Annotated[
        bool, Option("--resume", help="Go on with an --output that was interrupted.")
    ] = False,
    jobs: opt.Jobs = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Analyse on a Dask cluster, such as tcp://head:8786."),
    ] = None,
    peaks: Annotated[
        Path | None, Option(metavar="FILE", help="Write every peak as CSV, with Kendrick defects.")
    ] = None,
    oligomers: Annotated[
        Path | None, Option(metavar="FILE", help="Write the oligomers of every series as CSV.")
    ] = None,
    config: opt.ConfigFile = None,
    method: opt.MethodFile = None,
    *,
    changes: Changes,
) -> None:
    """Analyse spectra once, with no daemon. Exits with 1 if one could not be read."""
    _refuse_conflicts(jobs, scheduler, output, resume, peaks, oligomers)
    for option, table in (("--peaks", peaks), ("--oligomers", oligomers)):
        if table:
            opt.require_writable(table, [method, config])
            require_ending(table, ("csv",), option)

    from tofwatch._batch import analyze_files
    from tofwatch._batch.listing import Listing
    from tofwatch._batch.output import Output
    from tofwatch._batch.sheets import telling_of_sheets
    from tofwatch._batch.task import Task
    from tofwatch._cli.display import print_comparison, print_summary, progress, result_line, say

    plan = opt.configure(config, changes, method=method).plan
    tally: Counter[str] = Counter()
    in_full = []
    with ExitStack() as stack:
        cluster = None
        if scheduler is not None:
            from tofwatch._batch.cluster import Cluster

            cluster = stack.enter_context(closing(Cluster(scheduler, say)))
        saved = stack.enter_context(closing(Output(output, resume))) if output else None
        files = stack.enter_context(closing(Listing()))
        listed = telling_of_sheets(files.search(paths, but=output), plan, say)
        found = sum(1 for _ in progress(listed, None, "Searching"))
        if saved and resume and (tally := saved.recover(files, plan)):
            say(f"{output} holds {tally.total():,} results; files still to do: {len(files):,}")
        write_tables = _open_tables(stack, peaks, oligomers, files, [method, config])
        work = (
            cluster.analyze_files(files, Task(plan, bool(peaks)))
            if cluster
            else analyze_files(files, plan, jobs, bool(peaks))
        )
        stack.callback(work.close)
        if saved:
            stack.enter_context(_advising_to_resume())
        for done in stack.enter_context(closing(progress(work, len(files)))):
            write_tables(done)
            tally.update(result.qc.verdict for result in done.results)
            if saved:
                saved.write(done.results)
                continue
            for result in done.results:
                if json:
                    print(result.to_json(), flush=True)
                elif max(found, len(done.results)) <= FULL_SUMMARIES:
                    print_summary(result)
                    in_full.append(result)
                else:
                    print(result_line(result), flush=True)
    print_comparison(in_full)
    if not json and (output or tally.total() > 1):
        counts = ", ".join(f"{count} {verdict}" for verdict, count in tally.items())
        print(f"{tally.total()} spectra: {counts}")
    raise typer.Exit(1 if tally["error"] else 0)


def _refuse_conflicts(
    jobs: int | None,
    scheduler: str | None,
    output: Path | None,
    resume: bool,
    peaks: Path | None,
    oligomers: Path | None,
) -> None:
    if jobs and scheduler is not None:
        raise SettingsError("--jobs counts local processes, and cannot go with --scheduler")
    if resume and not output:
        raise SettingsError("--resume needs the --output FILE of the interrupted run")
    if resume and (peaks or oligomers):
        raise SettingsError("--peaks and --oligomers cannot be resumed; leave them out")
    written = [os.path.realpath(each) for each in (output, peaks, oligomers) if each]
    if len(set(written)) < len(written):
        raise SettingsError("--output, --peaks and --oligomers each need a file of their own")
    if not (resume and output and output.exists()):  # a run that was begun can be finished
        require_ending(output, ("jsonl", "ndjson", "json"))


def _open_tables(
    stack: ExitStack,
    peaks: Path | None,
    oligomers: Path | None,
    inputs: Iterable[Path],
    settings: Sequence[Path | None],
) -> Callable[["Done"], None]:
    """Gives the function that adds one file's rows to the tables that were asked for."""
    from processing.output.export import tables

    def start(path: Path, columns: Sequence[str]) -> TextIO:
        file = stack.enter_context(opt.output_file(path, chain(settings, inputs)))
        file.write(tables.csv_heading(columns))
        return file

    peak_file = start(peaks, tables.PEAK_COLUMNS) if peaks else None
    oligomer_file = start(oligomers, tables.OLIGOMER_COLUMNS) if oligomers else None

    def write(done: "Done") -> None:
        if peak_file:
            peak_file.write(done.peaks_csv)
        if oligomer_file:
            for result in done.results:
                oligomer_file.write(tables.csv_text(tables.oligomer_rows(result)))

    return write


@contextmanager
def _advising_to_resume() -> Iterator[None]:
    from tofwatch._cli.display import say

    try:
        yield
    except (KeyboardInterrupt, ServiceError):
        say("the output is not complete; --resume goes on with it")
        raise
