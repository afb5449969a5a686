"""Deliver one recipient's part of the outbox, at least once."""

import threading
import time
from collections.abc import Sequence
from contextlib import closing, suppress

from daemon.alerts.channels import Channel
from daemon.alerts.recipients import Recipient
from daemon.monitoring.metrics import Metrics
from daemon.store.alerts import Alerts, Notification
from daemon.store.errors import STORAGE_ERRORS
from daemon.system.logs import log
from processing.errors import ServiceError

IDLE_S = 0.5
FIRST_RETRY_S, LONGEST_RETRY_S = 1.0, 300.0
GIVE_UP_S = 86_400.0


class Sender(threading.Thread):
    """One recipient's thread. It waits for its `predecessors`, so that a reload doubles nothing."""

    def __init__(
        self,
        channel: Channel,
        recipient: Recipient,
        alerts: Alerts,
        metrics: Metrics,
        predecessors: Sequence["Sender"],
    ) -> None:
        super().__init__(name=f"notify {channel.name}", daemon=True)
        self.channel, self.recipient = channel, recipient
        self.queue = channel.queue_of(recipient)
        self._alerts, self._metrics = alerts, metrics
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
        with closing(self._alerts.database):
            while not self._stopping.wait(IDLE_S):
                with suppress(*STORAGE_ERRORS):  # the main loop reports them
                    self._deliver_all()

    def _deliver_all(self) -> None:
        """Once any notification is due, try all in their order.

        One that fails holds back only the later ones of its own kind and subject, so that a
        resolution never overtakes its alert.
        """
        waiting = self._alerts.notifications(self.queue)
        first = {each.topic: each for each in reversed(waiting)}
        if not any(each.due_at <= time.time() for each in first.values()):
            return
        held = set()
        for notification in waiting:
            if self._stopping.is_set():
                return
            if notification.topic not in held and not self._deliver(notification):
                held.add(notification.topic)

    def _deliver(self, notification: Notification) -> bool:
        """Make one attempt, and return whether the notification has left the outbox."""
        try:
            self.channel.send(notification.alert, self.recipient)
        except Exception as error:
            # Only our own messages are known to be free of secrets.
            cause = str(error) if isinstance(error, ServiceError) else type(error).__name__
            outcome = "abandoned" if time.time() - notification.queued_at > GIVE_UP_S else "failed"
            log.warning(
                f"delivery {outcome}",
                channel=self.channel.name,
                recipient=self.channel.recipients.index(self.recipient) + 1,
                cause=cause,
                attempts=notification.attempts + 1,
            )
        else:
            outcome = "delivered"
        self._metrics.deliveries.labels(self.channel.name, outcome).inc()
        self._record(notification, is_done=outcome != "failed")
        return outcome != "failed"

    def _record(self, notification: Notification, is_done: bool) -> None:
        """It waits for a store that cannot be written to, or the same would be sent again."""
        delay_s = min(FIRST_RETRY_S * 2 ** min(notification.attempts, 20), LONGEST_RETRY_S)
        while True:
            with suppress(*STORAGE_ERRORS):
                if is_done:
                    self._alerts.discard(notification)
                else:
                    self._alerts.postpone(notification, delay_s)
                return
            if self._stopping.wait(IDLE_S):
                return
