"""The stored results. They are only ever added to."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime

import msgspec

from daemon.store.database import Database
from processing.errors import SettingsError
from processing.model.basis import needs_method, with_adduct_mass
from processing.model.method import Method, method_from_json
from processing.model.result import MethodUsed, Result, Source
from processing.model.spectrum import seconds_since_1970

# What the commands choose by: the `seq` to go on after, a sample pattern and a verdict.
MATCHES_SELECTION = (
    "seq > ?1 AND (?2 IS NULL OR matches(sample, ?2)) AND (?3 IS NULL OR verdict = ?3)"
)
NOT_REJECTED = "review IS NOT 'rejected'"


@dataclass(frozen=True)
class Origin:
    """Where an acquisition came from. It is `live` if it arrived while the daemon was watching.

    `modified_at` is the file's own time. Like `seen_at`, it is in seconds since 1970.
    """

    path: str
    folder: str
    fingerprint: str
    live: bool
    seen_at: float
    modified_at: float | None = None

    def measured_at(self, source: Source) -> float:
        """The time of acquisition, or else the file's time, unless that lies in the future."""
        file_time = min(self.modified_at or self.seen_at, self.seen_at)
        return seconds_since_1970(source.acquired_at, file_time)


@dataclass(frozen=True)
class StoredResult:
    """A result as the store holds it: its number, its file and the JSON that is published."""

    seq: int
    origin: Origin
    json: str
    method_of: Callable[[MethodUsed], Method | None] = field(compare=False, repr=False)
    review: str | None = field(default=None, compare=False)

    @property
    def result(self) -> Result:
        """The JSON, decoded afresh at each use, with any cation that only its method records."""
        result = msgspec.json.decode(self.json, type=Result)
        if needs_method(result) and (method := self.method_of(result.method)):
            return with_adduct_mass(result, method.cations)
        return result

    @property
    def dated(self) -> Result:
        """For lists and time axes only: with the file's time for a missing time of acquisition."""
        result = self.result
        if result.source.acquired_at:
            return result
        moment = datetime.fromtimestamp(self.origin.measured_at(result.source), UTC)
        source = msgspec.structs.replace(
            result.source, acquired_at=moment.isoformat("T", "seconds")
        )
        return msgspec.structs.replace(result, source=source)


COLUMNS = "seq, path, folder, fingerprint, live, seen_at, modified_at, json, review"


class Results:
    """The tables of results, and of the methods that they were made with."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._methods: dict[MethodUsed, Method] = {}  # a stored method never changes

    @property
    def last_seq(self) -> int:
        """The number of the latest result; 0 if there is none."""
        return int(self.database.value("SELECT coalesce(max(seq), 0) FROM results"))

    def is_current(self, seq: int) -> bool:
        """Whether this result is stored, and no newer one has replaced it."""
        return bool(self.database.value("SELECT current FROM results WHERE seq = ?", seq))

    def add(
        self,
        origin: Origin,
        results: Sequence[Result],
        methods: Iterable[Method],
        whole: bool = True,
    ) -> None:
        """Store the results of one file, in place of any that it had before.

        Unless they are the `whole` file's, its other spectra keep theirs.
        """
        database, now = self.database, datetime.now(UTC)
        stored_at = now.isoformat(timespec="milliseconds")
        with database.transaction():
            earlier = dict(
                database.rows(
                    "SELECT spectrum_index, seq FROM results WHERE path = ? AND current",
                    origin.path,
                )
            )
            replaced = earlier.keys() if whole else {each.source.index for each in results}
            database.rows(
                "UPDATE results SET current = 0 WHERE seq IN (SELECT value FROM json_each(?))",
                str([earlier[index] for index in replaced if index in earlier]),
            )
            for result in results:
                source = result.source
                seq = database.insert(
                    "INSERT INTO results (path, spectrum_index, folder, fingerprint, live, seen_at,"
                    " modified_at, measured_at, stored_at, verdict, sample, spot, method, role)"
                    " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    *(origin.path, source.index, origin.folder, origin.fingerprint, origin.live),
                    *(origin.seen_at, origin.modified_at, origin.measured_at(source)),
                    *(now.timestamp(), result.qc.verdict, source.sample, source.spot),
                    *(result.method.name, result.method.role),
                )
                numbered = msgspec.structs.replace(
                    result, seq=seq, supersedes=earlier.get(source.index), stored_at=stored_at
                )
                database.rows("INSERT INTO bodies VALUES (?, ?)", seq, numbered.to_json())
            used = {result.method.name for result in results}
            for method in (each for each in methods if each.name in used):
                database.rows(
                    "INSERT OR IGNORE INTO methods VALUES (?, ?, ?)",
                    *(method.name, method.digest, msgspec.json.encode(method).decode()),
                )

    def add_renamed(self, origin: Origin, results: Sequence[Result]) -> None:
        """Store copies of stored results under other names. They stay accepted or rejected."""
        with self.database.transaction():
            self.add(origin, results, (), whole=False)
            for result in results:
                self.database.rows(
                    "UPDATE results SET review = (SELECT review FROM results WHERE seq = ?)"
                    " WHERE path = ? AND spectrum_index = ? AND current",
                    *(result.seq, origin.path, result.source.index),
                )

    def after(self, seq: int, limit: int) -> list[StoredResult]:
        """Up to `limit` results after number `seq`, oldest first, superseded ones included."""
        return self.select("seq > ? ORDER BY seq LIMIT ?", seq, limit)

    def get(self, seq: int) -> StoredResult | None:
        """The result with this number, or None."""
        return next(iter(self.select("seq = ?", seq)), None)

    def current_of(self, path: str) -> list[StoredResult]:
        """A file's results that nothing has superseded, one for each of its spectra."""
        return self.select("path = ? AND current ORDER BY seq", path)

    def method(self, used: MethodUsed) -> Method | None:
        """The whole method that a result names by its digest, or None if it is not stored.

        None too if it has a spelling that its release took and this one refuses.
        """
        query = "SELECT json FROM methods WHERE name = ? AND digest = ?"
        if used not in self._methods and (
            text := self.database.value(query, used.name, used.digest)
        ):
            with suppress(SettingsError, msgspec.ValidationError):
                self._methods[used] = method_from_json(text)
        return self._methods.get(used)

    def select(self, condition: str, *parameters: object) -> list[StoredResult]:
        """The results for `condition`, an SQL WHERE clause that may also order and limit.

        The clause is our own; whatever a user supplies goes in `parameters`.
        """
        rows = self.database.rows(
            f"SELECT {COLUMNS} FROM results JOIN bodies USING (seq) WHERE {condition}", *parameters
        )
        return [
            StoredResult(
                seq, Origin(path, folder, digest, bool(live), *times), text, self.method, review
            )
            for seq, path, folder, digest, live, *times, text, review in rows
        ]
