"""`tofwatch report`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Option

from processing.model.text import printable
from tofwatch._cli import options as opt
from tofwatch._cli import selection as which
from tofwatch._cli.method_options import Changes, with_method_options


@with_method_options
def report(
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The HTML to write.")],
    paths: which.Paths = None,
    title: Annotated[str | None, Option(metavar="TEXT", help="The heading.")] = None,
    full: Annotated[
        bool, Option("--full", help="Draw every figure, also for more than 12 spectra.")
    ] = False,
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
    """Write one printable HTML file for a spectrum or a plate, with no daemon."""
    from processing.output.report.document import report_html
    from tofwatch._stored import Selection

    selection = Selection(seq or (), after, sample, verdict, under)
    source = which.choose(paths, selection, config, state, method, changes)
    page = report_html(source.examined(), datetime.now().astimezone(), title, full)
    with opt.output_file(output, [*source.inputs, method, config]) as file:
        file.write(page)
    print(printable(f"wrote {output}"))
