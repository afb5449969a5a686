"""Deliver one channel's part of the outbox, at least once and in order."""

import threading
import time
from collections.abc import Sequence

from daemon.alerts.channels import Channel
from daemon.monitoring.metrics import Metrics
from daemon.store.alerts import Alerts, Notification
from daemon.store.errors import STORAGE_ERRORS
from daemon.system.logs import log
from processing.errors import ServiceError

IDLE_S = 0.5
FIRST_RETRY_S, LONGEST_RETRY_S = 1.0, 300.0
GIVE_UP_S = 86_400.0


class Sender(threading.Thread):
    """One channel's thread. It waits for its `predecessors`, so that a reload doubles nothing."""

    def __init__(
        self, channel: Channel, alerts: Alerts, metrics: Metrics, predecessors: Sequence["Sender"]
    ) -> None:
        super().__init__(name=f"notify {channel.name}", daemon=True)
        self.channel, self._alerts, self._metrics = channel, alerts, metrics
        self._predecessors = [each for each in predecessors if each.channel.name == channel.name]
        self._stopping = threading.Event()
        for outcome in ("delivered", "failed", "abandoned"):
            metrics.deliveries.labels(channel.name, outcome)

    def stop(self) -> None:
        """Ask the thread to end after the notification in hand."""
        self._stopping.set()

    def run(self) -> None:
        while self._predecessors:
            self._predecessors.pop().join()
        while not self._stopping.wait(IDLE_S):
            try:
                while (
                    (notification := self._alerts.next_notification(self.channel.name))
                    and notification.due_at <= time.time()
                    and not self._stopping.is_set()
                ):
                    self._deliver(notification)
            except STORAGE_ERRORS:
                self._stopping.wait(LONGEST_RETRY_S)  # or one would be sent again and again

    def _deliver(self, notification: Notification) -> None:
        try:
            self.channel.send(notification.alert)
        except Exception as error:
            # Only our own messages are known to be free of secrets.
            cause = str(error) if isinstance(error, ServiceError) else type(error).__name__
            outcome = "abandoned" if time.time() - notification.queued_at > GIVE_UP_S else "failed"
            log.warning(
                f"delivery {outcome}",
                channel=self.channel.name,
                cause=cause,
                attempts=notification.attempts + 1,
            )
        else:
            outcome = "delivered"
        self._metrics.deliveries.labels(self.channel.name, outcome).inc()
        if outcome == "failed":
            self._alerts.postpone(
                notification,
                min(FIRST_RETRY_S * 2 ** min(notification.attempts, 20), LONGEST_RETRY_S),
            )
        else:
            self._alerts.discard(notification)
