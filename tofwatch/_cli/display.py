"""Results as people read them on a terminal. Users' text is never taken for markup."""

import sys
from collections.abc import Generator, Iterable, Sequence
from typing import TypeVar

from rich.console import Console, Group
from rich.padding import Padding
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table
from rich.text import Text

from processing.model.basis import on_basis
from processing.model.reaction import ReactionOutcome
from processing.model.result import Result
from processing.model.text import printable
from processing.output import labels, reaction
from processing.output.wording import blend_name, describe_ends, facts, polymer_name

T = TypeVar("T")
COLOURS = {"pass": "green", "warn": "yellow", "fail": "red", "error": "magenta"}
PIPED_WIDTH = 110


def say(message: str) -> None:
    """Tell the user something on standard error, apart from the results."""
    print(f"tofwatch: {printable(message)}", file=sys.stderr, flush=True)


def progress(items: Iterable[T], total: int | None, doing: str = "Analysing") -> Generator[T]:
    """Yield the items, with a bar on standard error if that is a terminal and they are many."""
    if total in (0, 1) or not sys.stderr.isatty():
        yield from items
        return
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    console = Console(stderr=True, soft_wrap=True)
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        yield from bar.track(items, total, description=doing)


def result_line(result: Result) -> str:
    """One line for a result: verdict, sample, polymer, averages and the checks that tripped.

    The first Mn is that of the ions, which all lines can share. The chains follow if known.
    """
    source, repeat, distribution = result.source, result.repeat, result.distribution
    fields = [f"{result.seq:>5}"] if result.seq is not None else []
    fields += [f"{result.qc.verdict:<5}", f"{source.sample or '':<24}", f"{source.spot or '':<4}"]
    if result.qc.verdict == "error":
        return printable("  ".join([*fields, *(finding.message for finding in result.qc.findings)]))
    if blend := blend_name(result):
        fields.append(f"{blend:<18}")
    elif name := polymer_name(result):
        fields.append(f"{name:<7} {repeat.mass:8.3f} u" if repeat else f"{name:<18}")
    if distribution:
        is_neutral = distribution.basis == "neutral"
        if is_neutral and (ions := on_basis(result, "ion")):
            fields.append(f"ions Mn {ions.m_n:.0f}")
        fields.append(
            f"{'chains' if is_neutral else 'ions'} "
            f"Mn {labels.m_n_label(distribution)}  Mw {distribution.m_w:.0f}  "
            f"Mw/Mn {distribution.dispersity:.3f}"
        )
    if result.reaction:
        fields.append(reaction.fidelity_label(result.reaction))
    fields.append(", ".join(dict.fromkeys(finding.check for finding in result.qc.findings)))
    return printable("  ".join(fields).rstrip())


def print_summary(result: Result) -> None:
    """Print a result in full: its figures, series, findings and notes."""
    console = output_console()
    verdict, source = result.qc.verdict, result.source
    part = source.member or (source.index and f"spectrum {source.index + 1}")
    title = printable(f"{source.path}{f' ({part})' if part else ''}")
    heading = Text.assemble((verdict.upper(), f"bold {COLOURS[verdict]}"), "  ", title)
    if result.reaction:
        console.print(Text(reaction.answer(result.reaction), "bold"), soft_wrap=True)
        console.print(_reaction_table(result.reaction))
    console.print(heading, soft_wrap=True)
    table = Table.grid(padding=(0, 2), pad_edge=True)
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for label, text in facts(result):
        table.add_row(Text(label, "dim"), Text(printable(text)))
    if result.series:
        table.add_row(Text("Series", "dim"), _series_table(result))
    for finding in result.qc.findings:
        table.add_row(Text(finding.check, COLOURS[finding.level]), Text(printable(finding.message)))
    for note in result.notes:
        table.add_row(Text("Note", "dim"), Text(printable(note)))
    console.print(table)
    console.print()


def print_comparison(results: Sequence[Result]) -> None:
    """Print the averages of all as ions, if some are of chains and some of ions."""
    if len({each.distribution.basis for each in results if each.distribution}) < 2:
        return
    table = Table("Spectrum", "Mn", "Mw", "Mw/Mn", box=None, pad_edge=False, header_style="dim")
    for result in results:
        if ions := on_basis(result, "ion"):
            figures = labels.m_n_label(ions), labels.m_w_label(ions), f"{ions.dispersity:.3f}"
            table.add_row(*map(Text, (labels.result_title(result), *figures)))
    console = output_console()
    console.print("Not every cation is known, so compare them as ions, cation included:")
    console.print(table)
    console.print()


def _reaction_table(outcome: ReactionOutcome) -> Padding:
    table = Table(box=None, pad_edge=False, header_style="dim")
    for heading in reaction.HEADINGS:
        table.add_column(heading, overflow="fold", no_wrap=heading != reaction.HEADINGS.structure)
    for row in reaction.species_rows(outcome):
        table.add_row(*(Text(printable(cell)) for cell in row))
    remark = reaction.remark(outcome)
    return Padding(Group(table, *[Text(remark, "dim")] * bool(remark)), (0, 0, 1, 2), expand=False)


def _series_table(result: Result) -> Table:
    series = result.series
    columns = {
        "Polymer": [labels.polymer_of(result, each) or "" for each in series],
        "Share": [f"{each.share:.0%}" for each in series],
        "Residual, u": [labels.residual_label(each) for each in series],
        "Cation": [each.cation or "?" for each in series],
        "Charges": [labels.charges_label(result, [each]) for each in series],
        "End groups": [describe_ends(each) for each in series],
        "Mn": [
            labels.m_n_label(found) + (" (ion)" if found and found.basis == "ion" else "")
            for found in (each.distribution for each in series)
        ],
        "Mw": [f"{each.distribution.m_w:.0f}" if each.distribution else "" for each in series],
    }
    if not labels.is_blend(result):
        del columns["Polymer"]
    if len(series) == 1 or not labels.is_multiply_charged(result):
        del columns["Charges"]  # those of a lone series are among the facts
    table = Table(*columns, box=None, pad_edge=False, header_style="dim")
    for row in zip(*columns.values(), strict=True):
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table


def output_console(piped_width: int = PIPED_WIDTH) -> Console:
    """Standard output, as wide as its terminal, or `piped_width` columns if it has none."""
    return Console(highlight=False, width=None if sys.stdout.isatty() else piped_width)
