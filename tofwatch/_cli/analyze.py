"""`tofwatch analyze` and `tofwatch replicates`."""

from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from processing.errors import SettingsError
from processing.text import printable
from tofwatch._cli import options as opt

FULL_SUMMARIES = 8  # with more files than this, each result gets one line


def analyze(
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Files, or folders to search in depth.")
    ],
    json: opt.Json = False,
    jobs: opt.Jobs = None,
    peaks: Annotated[
        Path | None, Option(metavar="FILE", help="Write every peak as CSV, with Kendrick defects.")
    ] = None,
    oligomers: Annotated[
        Path | None, Option(metavar="FILE", help="Write the oligomers of every series as CSV.")
    ] = None,
    config: opt.ConfigFile = None,
    method: opt.MethodFile = None,
    repeat: opt.Repeat = None,
    comonomer: opt.Comonomer = None,
    end_groups: opt.EndGroups = None,
    cation: opt.Cations = None,
    recalibrate: opt.Recalibrate = False,
) -> None:
    """Analyse spectra once, with no daemon. Exits with 1 if one could not be read."""
    from processing.export import tables
    from tofwatch._batch import analyze_files, find_files
    from tofwatch._cli.display import print_summary, progress, result_line

    changes = opt.method_options(repeat, comonomer, end_groups, cation, recalibrate)
    plan, files = opt.configure(config, changes, method=method).plan, find_files(paths)
    tally: Counter[str] = Counter()
    with ExitStack() as stack:
        peak_file, oligomer_file = (
            stack.enter_context(opt.output_file(path, files)) if path else None
            for path in (peaks, oligomers)
        )
        for file, columns in (
            (peak_file, tables.PEAK_COLUMNS),
            (oligomer_file, tables.OLIGOMER_COLUMNS),
        ):
            if file:
                file.write(tables.csv_heading(columns))
        for done in progress(analyze_files(files, plan, jobs, with_peaks=bool(peaks)), len(files)):
            if peak_file:
                peak_file.write(done.peaks_csv)
            for result in done.results:
                tally[result.qc.verdict] += 1
                if oligomer_file:
                    oligomer_file.write(tables.csv_text(tables.oligomer_rows(result)))
                if json:
                    print(result.to_json(), flush=True)
                elif max(len(files), len(done.results)) <= FULL_SUMMARIES:
                    print_summary(result)
                else:
                    print(result_line(result), flush=True)
    if not json and tally.total() > 1:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in tally.items())
        print(f"{tally.total()} spectra: {counts}")
    raise typer.Exit(1 if tally["error"] else 0)


def replicates(
    paths: Annotated[
        list[Path] | None,
        Argument(metavar="[PATH...]", help="Spectra, which are grouped by sample."),
    ] = None,
    sample: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="With paths: take all as this sample. Without: its latest spots in the store.",
        ),
    ] = None,
    json: opt.Json = False,
    config: opt.ConfigFile = None,
    state: opt.State = None,
    method: opt.MethodFile = None,
) -> None:
    """Mean, RSD and the outlying spot of each sample."""
    import msgspec
    from msgspec.structs import replace

    from daemon.store.database import Database
    from daemon.store.results import Results
    from daemon.store.standards import replicates_of
    from processing.errors import UnreadableError
    from processing.qc.replicates import summarize_replicates
    from tofwatch._batch import analyze_files, find_files

    loaded = opt.configure(config, state=state, method=method)
    if paths:
        results = (
            result
            for done in analyze_files(find_files(paths), loaded.plan, None)
            for result in done.results
        )
        found = summarize_replicates(
            replace(each, source=replace(each.source, sample=sample)) if sample else each
            for each in results
        )
    elif sample:
        found = replicates_of(Results(Database(loaded.state)), sample)
    else:
        raise SettingsError("name spectra, or a stored sample with --sample")
    if not found:
        raise UnreadableError("none of these spots has a distribution")
    for each in found:
        if json:
            print(msgspec.json.encode(each).decode())
            continue
        print(
            printable(f"{each.sample}: {each.count} spots, {each.basis} basis")
            + (f", {each.left_out} left out" if each.left_out else "")
        )
        for label, figure in (("Mn", each.m_n), ("Mw", each.m_w), ("Mw/Mn", each.dispersity)):
            print(
                f"  {label:<6}{figure.mean:10.5g}"
                + ("" if figure.rsd is None else f"   RSD {figure.rsd:.2%}")
            )
        if each.outlier:
            print(
                printable(
                    f"  Outlier: {each.outlier.spot or each.outlier.path}, "
                    f"with Mn {each.outlier.m_n:.0f}"
                )
            )
