"""Give new results to the spectra whose row in a plate sheet has changed, and to no others.

Where only names change, the stored result is copied with the new ones. Where the method changes,
the file is queued again. Neither counts as live, so neither raises an alert.
"""

import time
from collections.abc import Callable
from dataclasses import replace as with_fields
from pathlib import Path, PurePosixPath

from msgspec.structs import replace

from daemon.store.acquisitions import fingerprint_of
from daemon.store.corrections import Corrections
from daemon.store.journal import Journal
from daemon.store.results import Origin
from daemon.system.logs import log
from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition, load_acquisition
from processing.model.plan import Plan
from processing.model.plate_sheet import has_same_row
from processing.model.result import Result, Source
from processing.output.sheet_notes import sheet_notes
from processing.system.paths import usable

SLICE_S = 0.1  # before the watcher looks for newer files
BATCH = 32  # files; those that have not changed are taken off the list in one transaction
MAX_JOBS = 32  # more than an archive's backlog takes, and far fewer than live files may


def check_files(journal: Journal, folder: str, plan: Plan, queued: Callable[[], None]) -> bool:
    """Check some of a watched folder's files that are due. Returns whether any was."""
    deadline, unchanged, were_any = time.monotonic() + SLICE_S, [], False
    for path in journal.sheets.due_checks(folder, BATCH):
        if time.monotonic() > deadline or journal.queued_by_watchers()[0] >= MAX_JOBS:
            break
        were_any = True
        if _check(journal, path, folder, plan):
            queued()
        else:
            unchanged.append(path)
    if unchanged:
        with journal.database.transaction():
            for path in unchanged:
                journal.sheets.checked(path)
    return were_any


def _check(journal: Journal, path: str, folder: str, plan: Plan) -> bool:
    """Returns whether a job or a result was stored."""
    covering, stored = journal.sheets.nearest(path, folder), journal.results.current_of(path)
    # A sheet that is being written has its files checked again when it has settled.
    if not (covering and covering.signature and stored):
        return False
    plan, origin = replace(plan, sheet=covering.sheet), with_fields(stored[0].origin, live=False)
    plan = Corrections(journal).laid_over(plan, origin)
    results = [each.result for each in stored]
    labelled = [(each, plan.label(each.source)) for each in results]
    changed = [(each, new) for each, new in labelled if not has_same_row(each.source, new)]
    recalibrate = journal.sheets.needs_recalibration(path) and any(
        each.method.role != "calibrant" and each.calibration for each in results
    )
    # The sheet of a folder that is used for plate after plate says nothing of the earlier ones.
    if not (changed or recalibrate) or not _exists(path):
        return False
    again = [(each, new) for each, new in changed if _needs_analysis(each.source, new, plan)]
    if (again or recalibrate) and not origin.fingerprint.startswith("unread"):
        is_calibrant = any(
            "calibrant" in (each.method.role, plan.method_for(new).role) for each, new in again
        )
        directory = str(PurePosixPath(covering.sheet.path).parent)
        return _queue(journal, origin, directory if is_calibrant else None)
    with journal.database.transaction():
        if journal.results.current_of(path) == stored:
            journal.results.add_renamed(origin, [_renamed(*each) for each in changed])
            journal.sheets.checked(path)
    return True


def _exists(path: str) -> bool:
    """A name that is not UTF-8 has escapes in its label, and is taken to be there."""
    try:
        return usable(Path(path)).exists() or "\\x" in path
    except OSError:
        return True


def _needs_analysis(old: Source, new: Source, plan: Plan) -> bool:
    """A rule or a correction may go by the sample's name, so that can change the method too."""
    before, after = (each.sheet.settings if each.sheet else {} for each in (old, new))
    faults = {each.sheet and each.sheet.fault for each in (old, new)}
    methods = [(plan.method_for(each), plan.correction_for(each)) for each in (old, new)]
    return before != after or len(faults) > 1 or methods[0] != methods[1]


def _renamed(result: Result, source: Source) -> Result:
    others = (each for each in result.notes if each not in sheet_notes(result.source))
    return replace(result, source=source, notes=(*sheet_notes(source), *others))


def _queue(journal: Journal, origin: Origin, recalibrates: str | None) -> bool:
    if (acquisition := _bytes_of(journal, origin)) is None:
        log.warning("the plate sheet cannot be applied: the spectrum is gone", path=origin.path)
        return False
    journal.enqueue_for_sheet(origin, acquisition, recalibrates)
    return True


def _bytes_of(journal: Journal, origin: Origin) -> Acquisition | None:
    """From the kept copy, or else from the file if that is still the same."""
    if kept := journal.acquisitions.read(origin.fingerprint, origin.path):
        return kept
    try:
        acquisition = load_acquisition(Path(origin.path), patience_s=0.0)
    except (OSError, UnreadableError):
        return None
    return acquisition if fingerprint_of(acquisition) == origin.fingerprint else None
