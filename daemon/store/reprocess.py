"""Analyse stored acquisitions again with a changed method, keeping the earlier results."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import msgspec

from daemon.store.calibrants import calibrant_spots
from daemon.store.corrections import Corrections
from daemon.store.journal import Journal
from daemon.store.results import MATCHES_SELECTION, StoredResult
from processing.evaluate import evaluate
from processing.formats.plate_sheet.lookup import sheet_for
from processing.model.plan import Plan
from processing.model.plate_sheet import has_same_row
from processing.model.result import Result, Source
from processing.model.version import VERSION


@dataclass(frozen=True)
class Outcome:
    """What became of one file, and its new results if it was reprocessed.

    `plan` is what its spectra, from these `sources`, are analysed by.
    """

    path: str
    kind: Literal["reprocessed", "unchanged", "pruned", "changed_meanwhile"]
    plan: Plan
    sources: tuple[Source, ...]
    results: tuple[Result, ...] = ()


def select_paths(
    journal: Journal, after: int, sample: str | None, verdict: str | None
) -> list[str]:
    """The files with a current result that matches. `sample` may hold the wildcards * and ?."""
    rows = journal.database.rows(
        f"SELECT path FROM results WHERE current AND {MATCHES_SELECTION}"
        " GROUP BY path ORDER BY min(seq)",
        *(after, sample, verdict),
    )
    return [path for (path,) in rows]


def reprocess(journal: Journal, paths: list[str], methods: Plan) -> Iterator[Outcome]:
    """Analyse the kept copies of these files by `methods`, and store the new results.

    It is safe beside a running daemon, and resumable: what this method has done is skipped.
    Corrections that were made on the page stay in force.
    """
    for path in paths:
        before = journal.results.current_of(path)
        origin, plan = before[0].origin, _with_sheet(methods, before)
        plan = Corrections(journal).laid_over(plan, origin)
        about = plan, tuple(plan.label(each.result.source) for each in before)
        if all(_is_up_to_date(stored, plan) for stored in before):
            yield Outcome(path, "unchanged", *about)
        elif (acquisition := journal.acquisitions.read(origin.fingerprint, path)) is None:
            yield Outcome(path, "pruned", *about)
        else:
            spots = calibrant_spots(journal.results, origin)
            plan = msgspec.structs.replace(plan, calibrants=spots, seen_at=origin.seen_at)
            results = list(evaluate(acquisition, plan))
            with journal.database.transaction():
                undisturbed = journal.results.current_of(path) == before
                if undisturbed:
                    used = plan.methods_of(results)
                    journal.results.add(replace(origin, live=False), results, used)
                after = tuple(stored.result for stored in journal.results.current_of(path))
            yield (
                Outcome(path, "reprocessed", *about, after)
                if undisturbed
                else Outcome(path, "changed_meanwhile", *about)
            )


def _with_sheet(plan: Plan, before: list[StoredResult]) -> Plan:
    """With the file's plate sheet as it is now. If either is gone, the results keep their rows."""
    file, folder = Path(before[0].origin.path), Path(before[0].origin.folder)
    sheet = sheet_for(file, folder) if os.path.exists(file) else None  # noqa: PTH110  (never raises)
    if sheet and sheet.is_readable:
        return msgspec.structs.replace(plan, sheet=sheet)
    return msgspec.structs.replace(plan, earlier=tuple(each.result.source for each in before))


def _is_up_to_date(stored: StoredResult, plan: Plan) -> bool:
    result = stored.result
    correction = plan.correction_for(result.source)
    return (
        result.method == plan.method_for(result.source).reference
        and has_same_row(result.source, plan.label(result.source))
        and result.correction == (correction.id if correction else None)
        and result.version == VERSION
        and result.qc.verdict != "error"
    )
