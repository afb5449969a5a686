"""What is wrong right now. A new kind of alert is one function and one line in the table.

Each is worked out afresh from the store and the status, so a restart loses nothing. Only results
that arrived live count, so catching up on an archive alerts nobody.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from daemon.alerts.owners import FAILED, Failure, owned_failures, subject_of
from daemon.monitoring.status import Status
from daemon.settings.schema import AlertLimits
from daemon.store.database import Database
from daemon.store.space import BYTES_PER_MB
from daemon.store.standards import Standard

NAMED_SPOTS = 8  # in a summary, which must fit a chat message
EXPLAINED_SPOTS = 50  # the latest failures, among which a message's reasons are sought
MAX_GROUP = 5000  # failures counted in one alert; bounds the query


@dataclass(frozen=True)
class Snapshot:
    """What a condition is judged on. `started_at` is the daemon's start, in seconds since 1970.

    `owners` are those whom a channel names.
    """

    status: Status
    database: Database
    standards: Mapping[str, Standard]
    limits: AlertLimits
    started_at: float
    owners: Sequence[str] = ()


@dataclass(frozen=True)
class Condition:
    """Something that is wrong now. It becomes an alert once it has held for `patience_s`.

    `failed` has the `seq` of its latest failed spots, newest first, and `page` shows it.
    """

    subject: str
    summary: str
    count: int = 1
    patience_s: float = 0.0
    failed: tuple[int, ...] = ()
    page: str = "/"


def failed_spot(snapshot: Snapshot) -> Iterator[Condition]:
    """The spots that failed in one folder, as one alert until none has come for `group_s`.

    Each owner whom a channel names has such an alert too, over all folders.
    """
    database, group_s = snapshot.database, snapshot.limits.group_s
    query = (
        f"SELECT seq, stored_at, sample, spot FROM results WHERE live AND {FAILED} "
        "AND folder = ? ORDER BY seq DESC LIMIT ?"
    )
    for path in (each.path for each in snapshot.status.folders):
        # The newest is read alone first, since it is nearly always too old.
        if any(time.time() - at <= group_s for _, at, *_ in database.rows(query, path, 1)):
            failures = (Failure(*row) for row in database.rows(query, path, MAX_GROUP))
            yield from _latest_group(path, f"in {path}", failures, group_s)
    owned = list(owned_failures(database)) if snapshot.owners else []
    for subject, owner in {subject_of(each): each for each in snapshot.owners}.items():
        failures = (each for subjects, each in owned if subject in subjects)
        yield from _latest_group(subject, f"for {owner}", failures, group_s)


def _latest_group(
    subject: str, whose: str, newest_first: Iterable[Failure], group_s: float
) -> Iterator[Condition]:
    """The failures that reach up to now with no gap longer than `group_s`, if there are any."""
    group: list[Failure] = []
    for failure in newest_first:
        if (group[-1].since if group else time.time()) - failure.since > group_s:
            break
        group.append(failure)
    if group:
        names = ", ".join(spot_name(each.sample, each.spot) for each in group[::-1][:NAMED_SPOTS])
        more = " and more" if len(group) > NAMED_SPOTS else ""
        summary = f"{len(group)} failed {whose}: {names}{more}"
        yield _of_failures(subject, summary, [each.seq for each in group], len(group))


def spot_name(sample: str | None, spot: str | None) -> str:
    """What a message calls a spot, such as `peg-2000 A1`."""
    return " ".join(part for part in (sample, spot) if part)


def failure_run(snapshot: Snapshot) -> Iterator[Condition]:
    """The last `failure_run` spots of a folder all failed."""
    length = snapshot.limits.failure_run
    for folder in snapshot.status.folders:
        rows = snapshot.database.rows(
            f"SELECT seq, {FAILED} FROM results WHERE live AND folder = ? "
            "ORDER BY seq DESC LIMIT ?",
            folder.path,
            length,
        )
        if len(rows) == length and all(failed for _, failed in rows):
            yield _of_failures(
                folder.path,
                f"The last {length} spots in {folder.path} all failed. "
                "Check the plate and the instrument.",
                [seq for seq, _ in rows],
            )


def _of_failures(subject: str, summary: str, numbers: list[int], count: int = 1) -> Condition:
    failed = tuple(numbers[:EXPLAINED_SPOTS])
    return Condition(subject, summary, count, failed=failed, page=f"/results/{failed[0]}")


def out_of_control(snapshot: Snapshot) -> Iterator[Condition]:
    """A control chart of a reference standard is in alarm."""
    for standard in snapshot.standards.values():
        alarms = [
            f"{chart.label} is {chart.points[-1].value:.5g} (usually {chart.levels[3]:.5g}"
            + (", cation included)" if chart.basis == "ion" else ")")
            for chart in standard.charts
            if chart.in_alarm
        ]
        if alarms and standard.latest_is_live:
            yield Condition(
                standard.name,
                f"The standard {standard.name} is out of control: {'; '.join(alarms)}.",
                page="/charts",
            )


def folder_lost(snapshot: Snapshot) -> Iterator[Condition]:
    """A watched folder is missing, empty or hung, or has not started."""
    for folder in snapshot.status.folders:
        if folder.state != "watching":
            yield Condition(
                folder.path,
                f"{folder.path} is {folder.state}: {folder.detail}",
                patience_s=snapshot.limits.patience_s,
            )


def no_workers(snapshot: Snapshot) -> Iterator[Condition]:
    """No worker is in touch with the coordinator."""
    if not snapshot.status.workers:
        yield Condition(
            "",
            "No worker is running, so nothing is analysed.",
            patience_s=snapshot.limits.patience_s,
        )


def backlog_growing(snapshot: Snapshot) -> Iterator[Condition]:
    """A new spectrum has been queued for longer than `backlog_age_s`."""
    oldest = snapshot.database.value("SELECT min(seen_at) FROM jobs WHERE live")
    limit_s = snapshot.limits.backlog_age_s
    if oldest is not None and time.time() - oldest > limit_s:
        yield Condition(
            "", f"New spectra have been waiting for more than {limit_s:g} s. Add workers."
        )


def low_disk(snapshot: Snapshot) -> Iterator[Condition]:
    """The state folder has less than `low_disk_mb` free, or cannot be written to."""
    if (
        snapshot.status.pause_cause == "disk"
        or snapshot.status.free_bytes < snapshot.limits.low_disk_mb * BYTES_PER_MB
    ):
        yield Condition(
            "",
            f"The disk of the state folder has less than {snapshot.limits.low_disk_mb:g} MB "
            "free, or cannot be written to.",
        )


def instrument_silent(snapshot: Snapshot) -> Iterator[Condition]:
    """A folder has had no new spectrum for `silent_after_s`."""
    if (limit_s := snapshot.limits.silent_after_s) is None:
        return
    for folder in snapshot.status.folders:
        last = snapshot.database.value(
            "SELECT stored_at FROM results WHERE live AND folder = ? ORDER BY seq DESC LIMIT 1",
            folder.path,
        )
        if time.time() - (last or snapshot.started_at) > limit_s:
            yield Condition(
                folder.path, f"No new spectrum has come to {folder.path} for {limit_s:g} s."
            )


# By kind: its severity, and how it is found.
KINDS: dict[str, tuple[str, Callable[[Snapshot], Iterator[Condition]]]] = {
    "failed_spot": ("warning", failed_spot),
    "failure_run": ("critical", failure_run),
    "out_of_control": ("critical", out_of_control),
    "folder_lost": ("critical", folder_lost),
    "no_workers": ("critical", no_workers),
    "backlog_growing": ("warning", backlog_growing),
    "low_disk": ("critical", low_disk),
    "instrument_silent": ("warning", instrument_silent),
}
