"""Stored alerts, silences and the outbox. Times are seconds since 1970.

The outbox has a queue for each recipient, whose name is in the column `channel`.
"""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

import msgspec

from daemon.store.database import Database

PUB_CHANNEL = ""  # the main loop empties this part of the outbox onto the PUB socket
RESOLVED_SHOWN = 50
LONGEST_SILENCE_S = 366 * 86_400
COLUMNS = (
    "id, kind, subject, severity, summary, count, fired_at, resolved_at, acknowledged_at, "
    "notified_count"
)


class Alert(msgspec.Struct, frozen=True, kw_only=True):
    """As published. `subject` tells alerts of one kind apart, and `count` is of the spots in it."""

    id: int
    kind: str
    subject: str
    severity: str
    state: Literal["firing", "resolved"]
    summary: str
    count: int
    fired_at: str
    resolved_at: str | None = None
    acknowledged_at: str | None = None


class Message(Alert, frozen=True, kw_only=True):
    """An alert as it is sent: with the findings that failed its spots, and the page to look at."""

    reasons: tuple[str, ...] = ()
    link: str | None = None


class Overview(msgspec.Struct, frozen=True):
    """`silences` maps a kind of alert, or `all`, to the end of its silence."""

    firing: list[Alert]
    resolved: list[Alert]
    silences: dict[str, str]


@dataclass(frozen=True)
class AlertRecord:
    """An alert, and its count when the channels were last notified of it; 0 if never."""

    alert: Alert
    notified_count: int


@dataclass(frozen=True)
class Notification:
    """An alert in one queue of the outbox. `attempts` have failed, and the next is at `due_at`."""

    id: int
    alert: Message
    queued_at: float
    attempts: int
    due_at: float

    @property
    def topic(self) -> tuple[str, str]:
        """The alert's kind and subject. Notifications with the same must arrive in order."""
        return self.alert.kind, self.alert.subject


def iso(moment: float) -> str:
    """Seconds since 1970 as ISO 8601 in UTC, to the second."""
    return datetime.fromtimestamp(moment, UTC).isoformat(timespec="seconds")


class Alerts:
    """The tables of alerts, silences and the outbox. `number` is an alert's `id`."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def firing(self) -> list[AlertRecord]:
        """The alerts that are not resolved, oldest first."""
        return self._select("resolved_at IS NULL ORDER BY id")

    def overview(self) -> Overview:
        """The firing alerts, the latest resolved ones and the silences, for `/api/alerts`."""
        resolved = self._select("resolved_at IS NOT NULL ORDER BY id DESC LIMIT ?", RESOLVED_SHOWN)
        return Overview(
            [each.alert for each in self.firing()],
            [each.alert for each in resolved],
            self.silences(),
        )

    def get(self, number: int) -> AlertRecord | None:
        """The alert with this id, or None."""
        return next(iter(self._select("id = ?", number)), None)

    def fire(self, kind: str, subject: str, severity: str, summary: str, count: int) -> AlertRecord:
        """Store a new alert. Only one of a kind and subject can be firing."""
        with self.database.transaction():
            number = self.database.insert(
                "INSERT INTO alerts (kind, subject, severity, summary, count, fired_at)"
                " VALUES (?, ?, ?, ?, ?, ?)",
                *(kind, subject, severity, summary, count, time.time()),
            )
        return self._select("id = ?", number)[0]

    def update(self, number: int, summary: str, count: int) -> AlertRecord:
        """Give an alert a new summary and count of spots."""
        self._write("UPDATE alerts SET summary = ?, count = ? WHERE id = ?", summary, count, number)
        return self._select("id = ?", number)[0]

    def resolve(self, number: int) -> Alert:
        """Mark an alert as resolved now."""
        self._write("UPDATE alerts SET resolved_at = ? WHERE id = ?", time.time(), number)
        return self._select("id = ?", number)[0].alert

    def acknowledge(self, number: int) -> Alert | None:
        """Mark an alert as seen now, unless it was before. None if there is no such alert."""
        self._write(
            "UPDATE alerts SET acknowledged_at = coalesce(acknowledged_at, ?) WHERE id = ?",
            time.time(),
            number,
        )
        return found.alert if (found := self.get(number)) else None

    def mark_notified(self, alert: Alert) -> None:
        """Note that the channels have been notified of the alert at its present count."""
        self._write("UPDATE alerts SET notified_count = count WHERE id = ?", alert.id)

    def silence(self, kind: str, duration_s: float) -> None:
        """Send no notifications of a kind, or of `all`, for so long. 0 ends the silence."""
        self._write("REPLACE INTO silences VALUES (?, ?)", kind, time.time() + duration_s)

    def silences(self) -> dict[str, str]:
        """Each silenced kind, and until when."""
        return {
            kind: iso(until)
            for kind, until in self.database.rows(
                "SELECT * FROM silences WHERE until > ?", time.time()
            )
        }

    def enqueue(self, queue: str, message: Message) -> None:
        """Put a message in a queue of the outbox."""
        now = time.time()
        self._write(
            "INSERT INTO outbox (channel, json, queued_at, due_at) VALUES (?, ?, ?, ?)",
            *(queue, msgspec.json.encode(message).decode(), now, now),
        )

    def notifications(self, queue: str) -> list[Notification]:
        """All that wait in a queue, oldest first."""
        rows = self.database.rows(
            "SELECT id, json, queued_at, attempts, due_at FROM outbox"
            " WHERE channel = ? ORDER BY id",
            queue,
        )
        return [
            Notification(number, msgspec.json.decode(text, type=Message), *rest)
            for number, text, *rest in rows
        ]

    def hand_over(self, queue: str, heirs: Iterable[str]) -> None:
        """Empty a queue, after copying its notifications to each of `heirs`, due at once."""
        with self.database.transaction():
            for heir in heirs:
                self.database.rows(
                    "INSERT INTO outbox (channel, json, queued_at, due_at)"
                    " SELECT ?, json, queued_at, queued_at FROM outbox WHERE channel = ?"
                    " ORDER BY id",
                    *(heir, queue),
                )
            self.database.rows("DELETE FROM outbox WHERE channel = ?", queue)

    def postpone(self, notification: Notification, delay_s: float) -> None:
        """Count a failed attempt to deliver, and make the next one due after `delay_s`."""
        self._write(
            "UPDATE outbox SET attempts = attempts + 1, due_at = ? WHERE id = ?",
            time.time() + delay_s,
            notification.id,
        )

    def discard(self, notification: Notification) -> None:
        """Take a notification out of the outbox, once it is delivered or given up."""
        self._write("DELETE FROM outbox WHERE id = ?", notification.id)

    def waiting(self) -> dict[str, int]:
        """The number of notifications in the outbox, by queue."""
        return dict(self.database.rows("SELECT channel, count(*) FROM outbox GROUP BY channel"))

    def _write(self, sql: str, *parameters: object) -> None:
        with self.database.transaction():
            self.database.rows(sql, *parameters)

    def _select(self, condition: str, *parameters: object) -> list[AlertRecord]:
        rows = self.database.rows(f"SELECT {COLUMNS} FROM alerts WHERE {condition}", *parameters)
        return [
            AlertRecord(
                Alert(
                    id=number,
                    kind=kind,
                    subject=subject,
                    severity=severity,
                    state="resolved" if resolved else "firing",
                    summary=summary,
                    count=count,
                    fired_at=iso(fired),
                    resolved_at=iso(resolved) if resolved else None,
                    acknowledged_at=iso(seen) if seen else None,
                ),
                told,
            )
            for number, kind, subject, severity, summary, count, fired, resolved, seen, told in rows
        ]
