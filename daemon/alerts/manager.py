"""Fire and resolve alerts, and decide who is told. It runs on a thread, beside the analysis."""

import threading
import time
from collections.abc import Callable, Sequence

from daemon.alerts.channels import Channel
from daemon.alerts.conditions import KINDS, Condition, Snapshot
from daemon.alerts.messages import message_for
from daemon.alerts.sender import Sender
from daemon.monitoring.metrics import Metrics
from daemon.monitoring.status import Status
from daemon.settings.schema import AlertLimits
from daemon.store.alerts import PUB_CHANNEL, Alert, AlertRecord, Alerts, Message
from daemon.store.errors import STORAGE_ERRORS
from daemon.store.results import Results
from daemon.store.standards import Standard, load_standard
from daemon.system.logs import log

INTERVAL_S = 0.5  # between reviews of all conditions
AFTER_FAULT_S = 10.0  # so that a lasting fault does not flood the log
REMINDER_FACTOR = 10  # people hear of a group again when it has grown this much


class AlertManager(threading.Thread):
    """Reviews every condition twice a second, and owns one `Sender` for each recipient."""

    def __init__(
        self,
        results: Results,
        metrics: Metrics,
        limits: AlertLimits,
        channels: Sequence[Channel],
        dashboard_url: str,
        status: Callable[[], Status],
    ) -> None:
        super().__init__(name="alerts", daemon=True)
        self._results, self._metrics, self._status = results, metrics, status
        self._alerts = Alerts(results.database)
        self._channels: tuple[Channel, ...] = ()
        self._senders: list[Sender] = []
        self._retired: list[Sender] = []  # stopped, but perhaps with a notification in hand
        self._standards: dict[str, Standard] = {}
        self._charted = 0, 0  # the last result and comment that the standards take in
        self._holding_since: dict[tuple[str, str], float] = {}
        self._started_at, self._stopping = time.time(), threading.Event()
        self.apply(limits, channels, dashboard_url)

    def apply(self, limits: AlertLimits, channels: Sequence[Channel], dashboard_url: str) -> None:
        """Use these limits from now on, and restart the senders if the channels have changed."""
        self._limits, self._dashboard_url = limits, dashboard_url
        if self._channels != tuple(channels):
            previous, self._channels = self._senders, tuple(channels)
            for sender in previous:
                sender.stop()
            self._retired = [each for each in (*self._retired, *previous) if each.is_alive()]
            self._senders = [
                Sender(channel, recipient, self._alerts, self._metrics, self._retired)
                for channel in channels
                for recipient in channel.recipients
            ]
            for sender in self._senders:
                sender.start()

    def close(self) -> None:
        """Ask this thread and the senders to end, without waiting for them."""
        self._stopping.set()
        for sender in self._senders:
            sender.stop()

    def run(self) -> None:
        while not self._stopping.wait(INTERVAL_S):
            try:
                # None before the first status, nor under `tofwatch open`, which must leave alone
                # the alerts and the outbox of the daemon whose store it borrows.
                if (status := self._status()).folders:
                    self._tidy_outbox()
                    self._update_charts()
                    self._review(
                        Snapshot(
                            status,
                            self._results.database,
                            self._standards,
                            self._limits,
                            self._started_at,
                            [owner for each in self._channels for owner in each.owners],
                        )
                    )
            except STORAGE_ERRORS:
                continue  # the main loop reports a full disk; the conditions will still be there
            except Exception:
                log.exception("alerts could not be evaluated")
                self._stopping.wait(AFTER_FAULT_S)

    def _update_charts(self) -> None:
        """Chart each standard anew of which a run was added, superseded, rejected or restored."""
        database = self._results.database
        latest = self._results.last_seq, database.value("SELECT coalesce(max(id), 0) FROM comments")
        if latest == self._charted:
            return
        changed = database.rows(
            "SELECT DISTINCT method FROM results WHERE +role = 'reference' AND path IN"
            " (SELECT path FROM results WHERE seq > ? UNION"
            " SELECT path FROM comments CROSS JOIN results USING (seq) WHERE id > ?)",
            *self._charted,
        )
        for (name,) in changed:
            if standard := load_standard(self._results, name):
                self._standards[name] = standard
                self._metrics.show_standard(standard)
            elif self._standards.pop(name, None):
                self._metrics.forget_standard(name)
        self._charted = latest

    def _review(self, snapshot: Snapshot) -> None:
        now, silenced = time.monotonic(), self._alerts.silences()
        holding = {
            (kind, each.subject): each
            for kind, (_, find) in KINDS.items()
            for each in find(snapshot)
        }
        self._holding_since = {key: self._holding_since.get(key, now) for key in holding}
        firing = {(each.alert.kind, each.alert.subject): each for each in self._alerts.firing()}
        for key, condition in holding.items():
            if key in firing or now - self._holding_since[key] >= condition.patience_s:
                self._sustain(
                    key[0],
                    condition,
                    firing.get(key),
                    is_silenced=bool({key[0], "all"} & silenced.keys()),
                )
        for key in firing.keys() - holding.keys():
            with self._alerts.database.transaction():
                alert = self._alerts.resolve(firing[key].alert.id)
                message = self._message(alert, None)
                self._alerts.enqueue(PUB_CHANNEL, message)
                if firing[key].notified_count:
                    self._notify(message)
            log.info("alert resolved", kind=alert.kind, summary=alert.summary)
        self._metrics.show_alerts([each.alert.kind for each in self._alerts.firing()], KINDS)

    def _tidy_outbox(self) -> None:
        """Hand over the queues that no sender has any more, or drop them; and count the rest."""
        senders = self._senders
        channels = {each.channel.name: each.channel for each in senders}
        in_use = {each.queue for each in senders}
        in_use |= {each.queue for each in self._retired if each.is_alive()}
        waiting = self._alerts.waiting()
        for queue in waiting.keys() - {PUB_CHANNEL, *in_use}:
            heirs = [heir for channel in channels.values() for heir in channel.heirs_of(queue)]
            self._alerts.hand_over(queue, heirs)
            if not heirs:
                log.warning(
                    "notifications dropped; their recipient is no longer in the settings",
                    channel=queue.partition("/")[0],
                    count=waiting[queue],
                )
        totals, waiting = dict.fromkeys(channels, 0), self._alerts.waiting()
        for sender in senders:
            totals[sender.channel.name] += waiting.get(sender.queue, 0)
        self._metrics.show_outbox(totals)

    def _sustain(
        self, kind: str, condition: Condition, record: AlertRecord | None, is_silenced: bool
    ) -> None:
        if record is None:
            with self._alerts.database.transaction():
                record = self._alerts.fire(
                    kind, condition.subject, KINDS[kind][0], condition.summary, condition.count
                )
                self._alerts.enqueue(PUB_CHANNEL, self._message(record.alert, condition))
            log.warning("alert", kind=kind, summary=condition.summary)
        elif record.alert.summary != condition.summary:
            record = self._alerts.update(record.alert.id, condition.summary, condition.count)
        alert = record.alert
        if (
            not (is_silenced or alert.acknowledged_at)
            and alert.count >= REMINDER_FACTOR * record.notified_count
        ):
            with self._alerts.database.transaction():
                self._alerts.mark_notified(alert)
                self._notify(self._message(alert, condition))

    def _message(self, alert: Alert, condition: Condition | None) -> Message:
        return message_for(alert, condition, self._results, self._dashboard_url)

    def _notify(self, message: Message) -> None:
        for sender in self._senders:
            if sender.channel.wants(message):
                self._alerts.enqueue(sender.queue, message)
