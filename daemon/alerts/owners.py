"""Whose spots have failed, by the owner that a plate sheet gives them."""

import re
import time
from collections.abc import Iterator
from dataclasses import dataclass

from daemon.store.database import Database
from processing.model.plate_sheet import name_key

SUBJECT = "owner "  # begins the subject of an owner's alert, where others have a folder
FAILED = "verdict IN ('fail', 'error')"
RECENT_RESULTS = 5000  # that are looked through; bounds the query
NEWS_AGE_S = 86_400.0  # a sheet that comes later than this tells an owner nothing new
SEVERAL = re.compile(r"[;,/&+]|\band\b")


@dataclass(frozen=True)
class Failure:
    """A failed spot's result, and since when it has failed, in seconds since 1970."""

    seq: int
    since: float
    sample: str | None
    spot: str | None


def subject_of(owner: str) -> str:
    """The subject of the alerts for this owner, however the name is capitalised or spaced."""
    return SUBJECT + name_key(owner)


def owned_failures(database: Database) -> Iterator[tuple[set[str], Failure]]:
    """The failed spots that arrived live and have owners, newest first, with those subjects.

    The owner, or the failure, may have come later with the sheet.
    """
    rows = database.rows(
        "SELECT owner, max(seq), min(stored_at), max(CASE WHEN current THEN sample END), max(spot)"
        " FROM results AS failed WHERE seq > (SELECT max(seq) FROM results) - ?"
        f" AND owner NOTNULL AND {FAILED} AND seen_at > ?"
        " AND EXISTS (SELECT 1 FROM results INDEXED BY results_by_path"
        " WHERE path = failed.path AND fingerprint = failed.fingerprint AND live)"
        " GROUP BY path, spectrum_index, fingerprint, owner HAVING max(current) ORDER BY 3 DESC",
        *(RECENT_RESULTS, time.time() - NEWS_AGE_S),
    )
    for owner, *failure in rows:
        yield set(map(subject_of, (owner, *SEVERAL.split(owner)))), Failure(*failure)
