"""Announce results that are already stored: on the PUB socket, in the log and in the metrics."""

from collections.abc import Callable

import msgspec
import zmq

from daemon.monitoring.metrics import Metrics
from daemon.store.alerts import PUB_CHANNEL, Alerts
from daemon.store.results import Results, StoredResult
from daemon.system.logs import log
from daemon.system.sockets import Context, bind, new_socket
from processing.model.result import Result
from processing.output.wording import blend_name, polymer_name

QUEUE = 2000  # messages kept for a slow subscriber, which then sees a gap in seq
MAX_SUBSCRIPTION_BYTES = 1024
BATCH = 200
LINGER_MS = 500


class Publisher:
    """Follows the store, so results that `tofwatch reprocess` adds are announced too."""

    def __init__(self, context: Context, endpoint: str, results: Results, metrics: Metrics) -> None:
        self._results, self._metrics = results, metrics
        self._alerts = Alerts(results.database)
        self.last_seq = results.last_seq
        self._socket = new_socket(context, zmq.PUB, MAX_SUBSCRIPTION_BYTES, QUEUE)
        self._socket.linger = LINGER_MS
        self._socket.rcvhwm = QUEUE  # of subscriptions, which anyone may send
        self.endpoint = bind(self._socket, endpoint, "--publish")

    def publish_new(self, label: Callable[[str], str | None]) -> list[StoredResult]:
        """Announce the next batch of stored results, and return it.

        `label` gives a folder's name in the metrics, from its path.
        """
        batch = self._results.after(self.last_seq, BATCH)
        for stored in batch:
            self.last_seq, result = stored.seq, stored.result
            self._metrics.count(stored, result, label(stored.origin.folder))
            self._send(f"result.{result.qc.verdict}", stored.json)
            _log(result)
        return batch

    def publish_alerts(self) -> None:
        """Send every alert that waits in the outbox for the PUB socket."""
        for notification in self._alerts.notifications(PUB_CHANNEL):
            self._alerts.discard(notification)
            self._send("alert", msgspec.json.encode(notification.alert).decode())

    def _send(self, topic: str, json: str) -> None:
        self._socket.send_multipart([topic.encode(), json.encode()])

    def close(self) -> None:
        """Close the socket, giving unsent messages `LINGER_MS` to leave."""
        self._socket.close()


def _log(result: Result) -> None:
    repeat, distribution, findings = result.repeat, result.distribution, result.qc.findings
    (log.info if result.qc.verdict == "pass" else log.warning)(
        "result",
        seq=result.seq,
        verdict=result.qc.verdict,
        sample=result.source.sample,
        spot=result.source.spot,
        polymer=polymer_name(result),
        blend=blend_name(result),
        repeat_u=repeat and repeat.mass,
        m_n=distribution and distribution.m_n,
        m_n_uncertainty=distribution and distribution.m_n_uncertainty,
        m_w=distribution and distribution.m_w,
        dispersity=distribution and distribution.dispersity,
        basis=distribution and distribution.basis,
        explained=result.fit and result.fit.explained,
        findings=",".join(finding.check for finding in findings) or None,
        error=findings[0].message if result.qc.verdict == "error" and findings else None,
        path=result.source.path,
    )
