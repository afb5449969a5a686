"""Corrections made on the page: which is in force for a spectrum, and the jobs that follow one.

A spectrum has at most one: its own, or else its file's, or else the one kept for its sample.
"""

from dataclasses import replace as with_fields
from datetime import UTC, datetime
from typing import Literal

import msgspec
from msgspec.structs import replace

from daemon.store.journal import CORRECTION_PRIORITY, OTHER_SPOTS_PRIORITY, Journal
from daemon.store.results import Origin, StoredResult
from processing.model.keywords import Keywords, correction_changes
from processing.model.plan import ChosenCalibrant, Correction, Plan

Scope = Literal["result", "file", "sample"]


class StoredCorrection(msgspec.Struct, frozen=True, kw_only=True):
    """The keywords that a correction sets, and the `seq` of the result that it was made on."""

    id: int = 0
    seq: int | None = None
    made_at: str = ""
    scope: Scope
    changes: Keywords
    calibrant: ChosenCalibrant | None = None


class Queued(msgspec.Struct, frozen=True):
    """A new correction's id, and how many other spots of the sample are analysed again.

    `kept_own` spots have a correction of their own, and `pruned` ones no longer have their copy.
    """

    id: int
    other_spots: int = 0
    kept_own: int = 0
    pruned: int = 0


class Corrections:
    """The table of corrections."""

    def __init__(self, journal: Journal) -> None:
        self._journal, self._database = journal, journal.database

    def get(self, number: int | None) -> StoredCorrection | None:
        """The correction with this id, whether or not it is still in force."""
        text = self._database.value("SELECT json FROM corrections WHERE id = ?", number)
        return _decoded(number, text) if number and text else None

    def laid_over(self, plan: Plan, origin: Origin) -> Plan:
        """The plan with the corrections that may hold for a file's spectra, the weakest first.

        Those for one file end when its bytes change.
        """
        columns = "id, spectrum_index, sample, owner, json FROM corrections WHERE current"
        rows = self._database.rows(
            f"SELECT {columns} AND path ISNULL AND folder = ?1"
            f" UNION ALL SELECT {columns} AND path = ?2 AND fingerprint = ?3",
            *(origin.folder, origin.path, origin.fingerprint),
        )
        rows.sort(key=lambda row: (row[1] is not None, row[2] is None))
        found = []
        for number, index, sample, owner, text in rows:
            stored = _decoded(number, text)
            changes = correction_changes(stored.changes)
            found.append(Correction(number, changes, index, sample, owner, stored.calibrant))
        return replace(plan, corrections=tuple(found), seen_at=origin.seen_at) if found else plan

    def in_force(self, stored: StoredResult) -> StoredCorrection | None:
        """The correction that a new analysis of this result's spectrum would get."""
        found = self.laid_over(Plan(), stored.origin).matching_correction(stored.result.source)
        return self.get(found.id) if found else None

    def add_for_file(self, origin: Origin, changes: Keywords) -> None:
        """Correct all spectra of a file that is about to be queued, in place of anything before."""
        self._retire("path = ?", origin.path)
        new = StoredCorrection(scope="file", changes=changes)
        self._insert(new, origin.folder, origin.path, origin.fingerprint, None, None, None)

    def add(self, stored: StoredResult, new: StoredCorrection) -> Queued:
        """Put a correction in force, and queue the spectra that it changes.

        One with no changes withdraws what was there. Call it inside a transaction.
        """
        origin, source = stored.origin, stored.result.source
        self._retire("path = ? AND spectrum_index = ?", origin.path, source.index)
        self._queue(stored, CORRECTION_PRIORITY)
        own = (origin.folder, origin.path, origin.fingerprint, source.index, None, None)
        if new.scope != "sample":
            # An empty one is in force only where it has to hold off that of the sample or file.
            is_needed = bool(new.changes or self.in_force(stored))
            return Queued(self._insert(new, *own, current=is_needed))
        sample = (origin.folder, source.sample, source.owner)
        self._retire("path ISNULL AND folder = ? AND sample = ? AND owner IS ?", *sample)
        if self.in_force(stored):  # its file's, which would win over the sample's
            self._insert(replace(new, scope="result"), *own)
        number = self._insert(
            new, origin.folder, None, None, None, *sample[1:], current=bool(new.changes)
        )
        others = "current AND folder = ? AND sample = ? AND owner IS ? AND seq != ?"
        queued = kept_own = pruned = 0
        for other in self._journal.results.select(others, *sample, stored.seq):
            if (found := self.in_force(other)) and found.id != number:
                kept_own += 1
            elif self._queue(other, OTHER_SPOTS_PRIORITY):
                queued += 1
            else:
                pruned += 1
        return Queued(number, queued, kept_own, pruned)

    def catch_up(self, used: Plan, origin: Origin) -> None:
        """Queue those of a file's new results that missed a correction made during their job."""
        now = self.laid_over(Plan(), origin)
        if now.corrections == used.corrections:
            return
        for stored in self._journal.results.current_of(origin.path):
            source = stored.result.source
            is_stale = now.matching_correction(source) != used.matching_correction(source)
            if is_stale and not self.is_waiting(stored):
                self._queue(stored, OTHER_SPOTS_PRIORITY)

    def is_waiting(self, stored: StoredResult) -> bool:
        """Whether a job is still to give this result's spectrum a new answer."""
        query = "SELECT 1 FROM jobs WHERE path = ?1 AND coalesce(spectrum_index, ?2) = ?2"
        return bool(self._database.value(query, stored.origin.path, stored.result.source.index))

    def _queue(self, stored: StoredResult, priority: float) -> bool:
        origin, result = with_fields(stored.origin, live=False), stored.result
        if (size := self._journal.acquisitions.size_of(origin.fingerprint)) is None:
            return False
        # A file that failed as a whole may turn out to hold many spectra.
        query = "SELECT count(*) FROM results WHERE path = ? AND current"
        is_whole = result.qc.verdict == "error" and self._database.value(query, origin.path) == 1
        only = None if is_whole else result.source.index
        self._journal.add_job(origin, size, priority, only=only)
        return True

    def _retire(self, condition: str, *parameters: object) -> None:
        query = f"UPDATE corrections SET current = 0 WHERE current AND {condition}"
        self._database.rows(query, *parameters)

    def _insert(self, new: StoredCorrection, *target: object, current: bool = True) -> int:
        dated = replace(new, made_at=datetime.now(UTC).isoformat(timespec="seconds"))
        return self._database.insert(
            "INSERT INTO corrections (folder, path, fingerprint, spectrum_index, sample, owner,"
            " current, json) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            *(*target, current, msgspec.json.encode(dated).decode()),
        )


def _decoded(number: int, text: str) -> StoredCorrection:
    return replace(msgspec.json.decode(text, type=StoredCorrection), id=number)
