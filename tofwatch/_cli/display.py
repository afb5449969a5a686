"""Results as people read them on a terminal. Users' text is never taken for markup."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table
from rich.text import Text

from processing.result import Distribution, Repeat, Result
from processing.text import printable

T = TypeVar("T")
COLOURS = {"pass": "green", "warn": "yellow", "fail": "red", "error": "magenta"}
PIPED_WIDTH = 110


def progress(items: Iterable[T], total: int) -> Iterator[T]:
    """A bar on standard error, if that is a terminal and there is more than one item."""
    if total < 2 or not sys.stderr.isatty():
        yield from items
        return
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    console = Console(stderr=True, soft_wrap=True)
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        yield from bar.track(items, total, description="Analysing")


def result_line(result: Result) -> str:
    source, repeat, distribution = result.source, result.repeat, result.distribution
    fields = [f"{result.seq:>5}"] if result.seq is not None else []
    fields += [f"{result.qc.verdict:<5}", f"{source.sample or '':<24}", f"{source.spot or '':<4}"]
    if result.qc.verdict == "error":
        return printable("  ".join([*fields, *(finding.message for finding in result.qc.findings)]))
    if repeat:
        fields.append(f"{repeat.name or repeat.formula or 'unnamed':<7} {repeat.mass:8.3f} u")
    if distribution:
        fields.append(
            f"Mn {distribution.m_n:.0f}  Mw {distribution.m_w:.0f}  Mw/Mn "
            f"{distribution.dispersity:.3f}"
        )
    fields.append(", ".join(dict.fromkeys(finding.check for finding in result.qc.findings)))
    return printable("  ".join(fields).rstrip())


def print_summary(result: Result) -> None:
    console = Console(highlight=False, width=None if sys.stdout.isatty() else PIPED_WIDTH)
    verdict, source = result.qc.verdict, result.source
    title = printable(f"{source.path}{f' (spectrum {source.index + 1})' if source.index else ''}")
    console.print(
        Text.assemble((verdict.upper(), f"bold {COLOURS[verdict]}"), "  ", title), soft_wrap=True
    )
    table = Table.grid(padding=(0, 2), pad_edge=True)
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for label, text in _facts(result):
        table.add_row(Text(label, "dim"), Text(printable(text)))
    for finding in result.qc.findings:
        table.add_row(Text(finding.check, COLOURS[finding.level]), Text(printable(finding.message)))
    for note in result.notes:
        table.add_row(Text("Note", "dim"), Text(printable(note)))
    console.print(table)
    console.print()


def _facts(result: Result) -> Iterator[tuple[str, str]]:
    source = result.source
    if spectrum := result.spectrum:
        shots = source.shots and f"{source.shots} shots"
        about = (
            source.sample,
            source.spot,
            source.mode,
            source.polarity,
            shots,
            source.acquired_at,
        )
        yield "Sample", ", ".join(part for part in about if part)
        yield (
            "Spectrum",
            f"{spectrum.points} points, m/z {spectrum.mz_min:.1f} to {spectrum.mz_max:.1f}",
        )
    if result.qc.verdict == "error":
        return
    yield "Repeat unit", _repeat(result.repeat) if result.repeat else "not determined"
    yield (
        "Distribution",
        _distribution(result.distribution) if result.distribution else "not determined",
    )
    if result.signal_range and result.processing:
        span = result.signal_range
        yield (
            "Signal",
            f"m/z {span.mz_min:.0f} to {span.mz_max:.0f}, {result.processing.baseline} baseline",
        )


def _repeat(repeat: Repeat) -> str:
    identity = (
        " ".join(part for part in (repeat.name, repeat.formula) if part) or "no known unit fits"
    )
    others = ", ".join(each.name or each.formula for each in repeat.alternatives)
    return (
        f"{repeat.mass:.3f} u ({repeat.mass_type}): "
        f"{identity}{f' (or {others})' if others else ''}, "
        f"S/N {repeat.snr:.0f}"
    )


def _distribution(each: Distribution) -> str:
    basis = "neutral chains" if each.basis == "neutral" else "ions, cation included"
    return (
        f"Mn {each.m_n:.0f}  Mw {each.m_w:.0f}  Mz {each.m_z:.0f}  Mp {each.m_p:.0f} u  "
        f"Mw/Mn {each.dispersity:.3f}  ({basis})"
    )
