"""`tofwatch library`."""

import json
from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from processing.errors import SettingsError
from tofwatch._cli import options as opt

if TYPE_CHECKING:
    from processing.chemistry.catalog import Entry

TITLES = {
    "unit": "Repeat units",
    "end": "Single ends",
    "agent": "Initiators and transfer agents",
    "pair": "Both ends",
    "cation": "Cations",
}
PIPED_WIDTH = 160  # columns; these tables are wider than a result's


def library(
    word: Annotated[
        str | None,
        Argument(
            metavar="[WORD]",
            help="A name or part of one, a formula, or a group such as units, agents or RAFT. "
            "Or both ends, such as MeO/N3, to see how they are read.",
        ),
    ] = None,
    repeat: Annotated[
        str | None, Option("--repeat", metavar="X", help="The unit to read both ends on.")
    ] = None,
    own: opt.Library = None,
    method: opt.MethodFile = None,
    config: opt.ConfigFile = None,
    as_json: opt.Json = False,
) -> None:
    """List or search the names of repeat units, ends, initiators and cations."""
    from processing.chemistry.catalog import (
        catalog,
        nearest_in_catalog,
        search_catalog,
        spelled_entry,
    )
    from tofwatch._cli.display import say

    changes = opt.given(polymer=opt.given(repeat=repeat), library=own)
    chosen = opt.configure(config, changes, method=method).method
    entries = catalog(chosen.repeat_units, names := chosen.end_group_names)
    found = search_catalog(word, entries) if word else entries
    if word and (repeat or not found):
        try:
            found = [spelled_entry(word, chosen.expected_unit, chosen.library, names)]
        except SettingsError:
            if "/" in word or "*" in word:
                raise
    if word and not found:
        nearest = ", ".join(nearest_in_catalog(word, entries))
        hint = f"the nearest are {nearest}" if nearest else "`tofwatch library` lists them all"
        raise SettingsError(f"no entry matches {word!r}; {hint}")
    if word and "/" in word and not chosen.expected_unit:
        say("give --repeat, since the backbone decides where an oxygen belongs")
    if as_json:
        for entry in found:
            print(json.dumps(asdict(entry), ensure_ascii=False))
    else:
        _print_tables(found)


def _print_tables(entries: "list[Entry]") -> None:
    from rich.table import Table
    from rich.text import Text

    from processing.model.text import printable
    from tofwatch._cli.display import output_console

    console = output_console(PIPED_WIDTH)
    kinds = list(dict.fromkeys(each.kind for each in entries))
    in_order = sorted(entries, key=lambda each: kinds.index(each.kind))
    for kind, members in groupby(in_order, key=lambda each: each.kind):
        rows = list(members)
        columns = {
            TITLES[kind]: [each.name + " (own)" * each.own for each in rows],
            "Formula": [each.formula for each in rows],
            "Mass, u": [f"{each.mass:8.4f}" if each.mass else "" for each in rows],
            "Structure": [each.structure for each in rows],
            "Family": [each.family for each in rows],
            "Also": [", ".join(each.synonyms) for each in rows],
        }
        columns = {title: cells for title, cells in columns.items() if any(cells)}
        table = Table(box=None, pad_edge=False, header_style="dim")
        for title in columns:
            table.add_column(title, overflow="fold")
        for row in zip(*columns.values(), strict=True):
            table.add_row(*(Text(printable(cell)) for cell in row))
        console.print(table)
        console.print()
