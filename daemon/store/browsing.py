"""The queries behind the pages: the newest results, the newest plate and the history."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from daemon.store.results import Results, StoredResult
from daemon.store.search import Condition, Filter
from processing.formats.bruker import SPOT_FOLDER
from processing.model.result import Result

LOOK_BACK = 4000  # results; ten runs over a plate of 384
LIVE_PRECEDENCE_S = 600.0  # for so long, an archive being worked off does not displace a live spot
PLATE_PAUSE_S = 4 * 3600.0  # after a longer pause, it is taken to be another plate
BATCH = 100


def count_matching(results: Results, wanted: Filter) -> int:
    """How many current results match the filter."""
    where = Condition(results.database, wanted)
    query = f"SELECT count(*) FROM results WHERE {where.sql}"
    return int(results.database.value(query, *where.parameters))


def matching_seqs(results: Results, wanted: Filter, limit: int) -> list[int]:
    """The `seq` of up to `limit` matching results, oldest first."""
    where = Condition(results.database, wanted)
    query = f"SELECT seq FROM results WHERE {where.sql} ORDER BY seq LIMIT {limit:d}"
    return [seq for (seq,) in results.database.rows(query, *where.parameters)]


def page_of(results: Results, wanted: Filter, before: int, limit: int) -> list[StoredResult]:
    """Up to `limit` matching results with a `seq` below `before`, newest first."""
    where = Condition(results.database, wanted)
    condition = f"{where.sql} AND seq < ? ORDER BY seq DESC LIMIT ?"
    return results.select(condition, *where.parameters, before, limit)


def all_matching(results: Results, wanted: Filter) -> Iterator[Result]:
    """Every matching result, oldest first, read in batches with no transaction held open."""
    after, last, where = 0, results.last_seq, Condition(results.database, wanted)
    condition = f"{where.sql} AND seq > ? AND seq <= ? ORDER BY seq LIMIT ?"
    while batch := results.select(condition, *where.parameters, after, last, BATCH):
        yield from (each.result for each in batch)
        after = batch[-1].seq


def method_names(results: Results) -> list[str]:
    """The names of all methods that a stored result was made with, sorted."""
    query = "SELECT DISTINCT name FROM methods ORDER BY 1"
    return [name for (name,) in results.database.rows(query)]


def successor_of(results: Results, stored: StoredResult) -> int | None:
    """The `seq` of the latest result that has superseded this one, or None."""
    seq: int | None = results.database.value(
        "SELECT max(seq) FROM results WHERE path = ? AND spectrum_index = ? AND seq > ?",
        *(stored.origin.path, stored.result.source.index, stored.seq),
    )
    return seq


def newest(results: Results) -> StoredResult | None:
    """The result for the live view: the latest live one if it is recent, else the latest."""
    last = results.last_seq
    live = results.select(
        "seq > ?1 - ?2 AND live AND current"
        " AND stored_at > (SELECT stored_at FROM results WHERE seq = ?1) - ?3"
        " ORDER BY seq DESC LIMIT 1",
        *(last, LOOK_BACK, LIVE_PRECEDENCE_S),
    )
    return live[0] if live else results.get(last)


def plate_of(results: Results, latest: StoredResult) -> list[Result]:
    """The last result of each spot that was measured in one folder and one run with `latest`.

    Files do not name their plate, so this is the nearest that can be known.
    """
    folder = _plate_folder(latest.origin.path)
    prefix = folder.rstrip("/") + "/"
    rows = results.database.rows(
        "SELECT seq, spot, path, measured_at FROM results WHERE seq > ?1 AND current"
        " AND (spot IS NOT NULL OR seq = ?2) AND substr(path, 1, length(?3)) = ?3"
        " ORDER BY measured_at, seq",
        *(latest.seq - LOOK_BACK, latest.seq, prefix),
    )
    latest_by_spot: dict[str | None, int] = {}
    previous_at, reached = float("-inf"), False
    for seq, spot, path, measured_at in rows:
        if _plate_folder(path) != folder:
            continue
        if measured_at - previous_at > PLATE_PAUSE_S:
            if reached:
                break
            latest_by_spot.clear()
        latest_by_spot[spot], previous_at, reached = seq, measured_at, reached or seq == latest.seq
    numbers = [seq for spot, seq in latest_by_spot.items() if spot]
    condition = "seq IN (SELECT value FROM json_each(?)) ORDER BY seq"
    return [each.result for each in results.select(condition, str(numbers))]


def _plate_folder(path: str) -> str:
    """What holds the sample folder of `sample/0_A1/1/1SLin/fid`, or any other file."""
    parts = path.split("/")
    if len(parts) > 5 and SPOT_FOLDER.fullmatch(parts[-4]):
        return "/".join(parts[:-5])
    return str(PurePosixPath(path).parent)
