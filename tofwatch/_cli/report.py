"""`tofwatch report`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Option

from processing.model.text import printable
from tofwatch._cli import options as opt
from tofwatch._cli import selection as which
from tofwatch._cli.endings import format_of
from tofwatch._cli.method_options import Changes, with_method_options


@with_method_options
def report(
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The .html or .pdf to write.")
    ],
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
    """Write a report on a spectrum or a plate as one HTML or PDF file, with no daemon."""
    from tofwatch._stored import Selection

    file_format = format_of(output, {"html": "html", "htm": "html", "pdf": "pdf"})
    selection = Selection(seq or (), after, sample, verdict, under)
    source = which.choose(paths, selection, config, state, method, changes)
    opt.require_writable(output, [*source.inputs, method, config])
    contents = source.examined(), datetime.now().astimezone(), title, full, source.standing_of
    if file_format == "pdf":
        from processing.output.publication.pdf_report import report_pdf

        output.write_bytes(report_pdf(*contents))
    else:
        from processing.output.report.document import report_html

        output.write_bytes(report_html(*contents).encode())
    print(printable(f"wrote {output}"))
