"""`tofwatch plot`."""

from itertools import islice
from pathlib import Path
from typing import Annotated

from typer import Option

from processing.errors import SettingsError
from processing.model.text import printable
from tofwatch._cli import options as opt
from tofwatch._cli import selection as which
from tofwatch._cli.endings import ending_of
from tofwatch._cli.method_options import Changes, with_method_options


@with_method_options
def plot(
    output: Annotated[
        Path, Option("--output", "-o", metavar="FIGURE", help="The .svg, .pdf or .png to write.")
    ],
    paths: which.Paths = None,
    width: Annotated[
        str,
        Option(
            "--width", metavar="WIDTH", help="single (85 mm), onehalf (120), double (175), or mm."
        ),
    ] = "single",
    height: Annotated[
        float | None, Option(metavar="MM", help="[default: by what the figure holds]")
    ] = None,
    low: Annotated[
        float | None,
        Option("--from", metavar="MZ", help="Show from this m/z. The analysis stays the same."),
    ] = None,
    high: Annotated[float | None, Option("--to", metavar="MZ", help="Show up to this m/z.")] = None,
    layout: Annotated[
        str, Option(metavar="stacked|overlaid", help="For several spectra.")
    ] = "stacked",
    labels: Annotated[
        str, Option(metavar="mz|n|none", help="What to write above the peaks.")
    ] = "mz",
    no_inset: Annotated[
        bool, Option("--no-inset", help="Leave out the inset of isotopes.")
    ] = False,
    name: Annotated[
        list[str] | None,
        Option(metavar="TEXT", help="A spectrum's name in the figure. Give one for each."),
    ] = None,
    dpi: Annotated[int, Option(metavar="N", help="Of a PNG.")] = 600,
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
    """Draw a spectrum, or several, as a figure for a paper."""
    from processing.output.publication import options as choices
    from tofwatch._cli.display import say
    from tofwatch._stored import Selection

    file_format = next((x for x in choices.FIGURE_FORMATS if x == ending_of(output)), None)
    if file_format is None:
        raise SettingsError(f"--output: {output} must end in .svg, .pdf or .png")
    options = choices.FigureOptions(
        width_mm=choices.width_in_mm(width),
        height_mm=height,
        low=low,
        high=high,
        layout=choices.one_of("layout", layout, choices.LAYOUTS),
        labels=choices.one_of("labels", labels, choices.PEAK_LABELS),
        inset=not no_inset,
        names=tuple(name or ()),
        dpi=dpi,
    )
    selection = Selection(seq or (), after, sample, verdict, under)
    source = which.choose(paths, selection, config, state, method, changes)
    inputs = [*source.inputs, method, config]
    opt.require_writable(output, inputs)
    spectra = list(islice(source.examined(), choices.MAX_SPECTRA[options.layout] + 1))
    if seq:
        spectra.sort(key=lambda each: seq.index(each.result.seq or 0))

    from processing.output.labels import result_title
    from processing.output.publication.figure import figure_bytes

    output.write_bytes(figure_bytes(spectra, file_format, options))
    for each in spectra:
        if each.caveat:
            say(f"warning: {result_title(each.result)}: {each.caveat}")
    print(printable(f"wrote {output}"))
