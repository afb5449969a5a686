"""The history's filter, as a condition in SQL. What a user types only ever goes in parameters."""

import re
from dataclasses import dataclass
from functools import cached_property

import msgspec

from daemon.store.chemistry_search import holds_ends, holds_polymer, unit_called
from daemon.store.database import Database

MAX_WORDS = 8  # of a search in all fields; each costs a pass over the results
SAMPLE = "coalesce(sample, path)"
# A comment stays with its spectrum when a new result replaces the one that it was made on.
COMMENTED = (
    "seq IN (SELECT latest.seq FROM comments CROSS JOIN results AS first USING (seq)"
    " CROSS JOIN results AS latest ON latest.path = first.path"
    " AND latest.spectrum_index = first.spectrum_index WHERE {})"
)


@dataclass(frozen=True)
class Filter:
    """Which current results the history shows. Times are seconds since 1970.

    `sample` is part of the name, or of the path where there is none, in any letter case. Replicates
    are found by the same rule. `owner`, `folder` and `comment` are parts too. Each word of
    `anywhere` must be found as one of those, or as a `polymer` or `ends`.
    """

    sample: str | None = None
    verdict: str | None = None
    method: str | None = None
    since: float | None = None
    until: float | None = None
    polymer: str | None = None
    ends: str | None = None
    owner: str | None = None
    folder: str | None = None
    comment: str | None = None
    review: str | None = None
    anywhere: str | None = None


class Condition:
    """A filter as `sql` for the table of results, with `parameters` for its question marks."""

    def __init__(self, database: Database, wanted: Filter) -> None:
        self._database = database
        self.parameters: list[object] = []
        # The cheapest tests come first, since every row may be read.
        exact = {
            "measured_at >= ?": wanted.since,
            "measured_at < ?": wanted.until,
            "verdict = ?": wanted.verdict,
            "method = ?": wanted.method,
            "coalesce(review, 'none') = ?": wanted.review,
        }
        tests = [self._test(sql, value) for sql, value in exact.items() if value is not None]
        by_field = (
            (self._sample, wanted.sample),
            (self._owner, wanted.owner),
            (self._folder, wanted.folder),
            (self._polymer, wanted.polymer),
            (self._ends, wanted.ends),
            (self._comment, wanted.comment),
        )
        tests += [test(text.strip()) for test, text in by_field if text]
        for word in self._words(wanted.anywhere or ""):
            tests.append("(" + " OR ".join(test(word) for test, _ in by_field) + ")")
        self.sql = " AND ".join(["current", *tests])

    def _words(self, text: str) -> list[str]:
        """A polymer's name and a pair of ends may hold spaces, and are one word."""
        text = re.sub(r"\s*/\s*", "/", text.strip())
        return [text] if text and unit_called(text) else text.split(maxsplit=MAX_WORDS - 1)

    def _test(self, sql: str, value: object) -> str:
        self.parameters.append(value)
        return sql

    def _contains(self, column: str, text: str) -> str:
        """LIKE is the quicker, but ignores the case of A to Z only."""
        if text.isascii():
            pattern = re.sub("[%_!]", r"!\g<0>", text)
            return self._test(f"{column} LIKE ? ESCAPE '!'", f"%{pattern}%")
        return self._test(f"{column} GLOB ?", f"*{''.join(map(_either_case, text))}*")

    def _among(self, column: str, values: set[str]) -> str:
        listed = msgspec.json.encode(values).decode()
        # The plus keeps SQLite from the column's index, which would mean sorting all that match.
        sql = f"+{column} IN (SELECT value FROM json_each(?))"
        return self._test(sql, listed) if values else "0"

    def _sample(self, text: str) -> str:
        return self._contains(SAMPLE, text)

    def _owner(self, text: str) -> str:
        return self._contains("owner", text)

    def _folder(self, text: str) -> str:
        return self._contains("path", text.replace("\\", "/"))

    def _comment(self, text: str) -> str:
        return COMMENTED.format(self._contains("author || ': ' || text", text))

    def _polymer(self, text: str) -> str:
        known = {polymers for polymers, _ in self._chemistry}
        return self._among("polymers", {each for each in known if holds_polymer(each, text)})

    def _ends(self, text: str) -> str:
        found = {units + ends for units, ends in self._chemistry if holds_ends(ends, units, text)}
        return self._among("coalesce(polymers, '') || ends", found)

    @cached_property
    def _chemistry(self) -> list[tuple[str, str]]:
        """Each combination of polymers and ends, of which even a large store has few."""
        rows = self._database.rows("SELECT DISTINCT polymers, ends FROM results")
        return [(polymers or "", ends or "") for polymers, ends in rows]


def _either_case(letter: str) -> str:
    cases = {each for each in (letter, letter.lower(), letter.upper()) if len(each) == 1}
    return f"[{''.join(sorted(cases))}]" if len(cases) > 1 or letter in "*?[" else letter
