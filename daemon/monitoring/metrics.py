"""Prometheus metrics. All live in the coordinator, and no label holds a sample name or a path."""

import time
from collections import Counter as Tally
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import product

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    disable_created_metrics,
)

from daemon.monitoring.status import FOLDER_STATES, Status
from daemon.store.results import StoredResult
from daemon.store.standards import Standard
from processing.model.result import VERDICTS, Result
from processing.model.version import VERSION
from processing.qc.names import CHECK_NAMES, ERROR_NAMES
from processing.workflows.quantities import CHARTED, ION_M_N

METRIC_NAMES = {
    "m_n": "number_average_daltons",
    "ion_m_n": "ion_number_average_daltons",
    "mass_error": "mass_error_ppm",
}
FIGURES = (*CHARTED, ION_M_N)
STAGES = ("wait", "read", "analysis", "store")
BUCKETS_S = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300)


class Metrics:
    """The registry behind `/metrics`. Every name begins with `tofwatch_`."""

    def __init__(self) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self.registry = CollectorRegistry()
        ProcessCollector(namespace="tofwatch", registry=self.registry)
        self._gauge("build_info", "The release, as a label", "version").labels(VERSION).set(1)

        self._results = self._counter("results", "Results stored since the start", "verdict")
        self._findings = self._counter("findings", "Findings in those results", "check", "level")
        self._latency = self._histogram(
            "latency", "From seeing a new file's last change to publishing its result"
        )
        self._last_result = self._gauge(
            "last_result_timestamp_seconds", "When a result was last stored; 0 if never"
        )
        self.stage_seconds = self._histogram("stage", "Time for one file in each stage", "stage")
        self.deliveries = self._counter(
            "deliveries", "Attempts to deliver an alert", "channel", "outcome"
        )
        self._outbox = self._gauge("outbox_messages", "Alerts that wait to be delivered", "channel")
        self._channels: set[str] = set()
        self._firing = self._gauge("alerts_firing", "Alerts that are firing", "kind")
        self._in_control = self._gauge(
            "reference_in_control", "0 while a chart of the standard is in alarm", "reference"
        )
        self._latest, self._reference = (
            {
                each.name: self._gauge(
                    f"{prefix}_{METRIC_NAMES.get(each.name, each.name)}",
                    f"{each.label} of the {which}; absent if not determined",
                    label,
                )
                for each in FIGURES
            }
            for prefix, which, label in (
                ("latest", "latest spot", "folder"),
                ("reference", "standard's latest run", "reference"),
            )
        )
        self.job_retries = self._counter("job_retries", "Jobs taken back from a worker")
        self.worker_restarts = self._counter("worker_restarts", "Local workers that ended unasked")
        self.rejected_messages = self._counter(
            "rejected_messages", "Messages from workers that were dropped"
        )
        self.reloads = self._counter("reloads", "Attempts to reload the settings", "outcome")

        self._ready = self._gauge("ready", "1 while a folder is watched and a worker is there")
        self._paused = self._gauge("paused", "1 while the state folder cannot be written to")
        self._backlog = self._gauge(
            "backlog_files", "Files that have been seen and have no result yet"
        )
        self._workers = self._gauge("workers", "Workers in touch with the coordinator", "state")
        self._folders = self._gauge("folders", "Watched folders", "state")
        self._free = self._gauge("state_free_bytes", "Free space on the disk of the state folder")
        self._kept = self._gauge("acquisitions_bytes", "Size of the kept copies of acquisitions")
        # Prometheus counts no increase in a series that first appears above zero.
        for verdict in VERDICTS:
            self._results.labels(verdict)
        for labels in (*product(CHECK_NAMES, ("warn", "fail")), *product(ERROR_NAMES, ("error",))):
            self._findings.labels(*labels)
        for stage in STAGES:
            self.stage_seconds.labels(stage)
        for outcome in ("ok", "failed"):
            self.reloads.labels(outcome)

    def count(self, stored: StoredResult, result: Result, folder: str | None) -> None:
        """Count a new result. `folder` is the label of its folder, or None if no longer watched."""
        for each in FIGURES if folder else ():
            _show(self._latest[each.name], str(folder), each.of(result))
        self._results.labels(result.qc.verdict).inc()
        for finding in result.qc.findings:
            self._findings.labels(finding.check, finding.level).inc()
        self._last_result.set_to_current_time()
        if stored.origin.live:
            self._latency.observe(max(time.time() - stored.origin.seen_at, 0))

    def show(self, status: Status) -> None:
        """Set the gauges of readiness, backlog, disk, workers and folders."""
        self._ready.set(status.ready)
        self._paused.set(status.pause_reason is not None)
        self._backlog.set(status.backlog)
        self._free.set(status.free_bytes)
        self._kept.set(status.acquisitions_bytes)
        busy = sum(worker.busy for worker in status.workers)
        self._workers.labels("busy").set(busy)
        self._workers.labels("idle").set(len(status.workers) - busy)
        states = Tally(folder.state for folder in status.folders)
        for state in FOLDER_STATES:
            self._folders.labels(state).set(states[state])

    def show_standard(self, standard: Standard) -> None:
        """Set a reference standard's gauges: whether it is in control, and its latest values."""
        self._in_control.labels(standard.name).set(
            not any(chart.in_alarm for chart in standard.charts)
        )
        for chart in standard.charts:
            _show(
                self._reference[chart.quantity],
                standard.name,
                chart.points[-1].reported if chart.points else None,
            )
        _show(self._reference[ION_M_N.name], standard.name, standard.latest_ion_m_n)

    def forget_standard(self, name: str) -> None:
        """Remove the gauges of a standard that has no run left."""
        for gauge in (self._in_control, *self._reference.values()):
            _show(gauge, name, None)

    def show_alerts(self, firing: list[str], kinds: Iterable[str]) -> None:
        """Set the number of firing alerts for each of `kinds`. `firing` has the kind of each."""
        for kind in kinds:
            self._firing.labels(kind).set(firing.count(kind))

    def show_outbox(self, waiting: Mapping[str, int]) -> None:
        """Set the number of notifications that wait in each channel, and forget other channels."""
        for channel in self._channels - waiting.keys():
            self._outbox.remove(channel)
        self._channels = set(waiting)
        for channel, count in waiting.items():
            self._outbox.labels(channel).set(count)

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(name, meaning, labels, namespace="tofwatch", registry=self.registry)

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(name, meaning, labels, namespace="tofwatch", registry=self.registry)

    def _histogram(self, name: str, meaning: str, *labels: str) -> Histogram:
        return Histogram(
            name,
            meaning,
            labels,
            namespace="tofwatch",
            unit="seconds",
            registry=self.registry,
            buckets=BUCKETS_S,
        )


def _show(gauge: Gauge, label: str, value: float | None) -> None:
    if value is not None:
        gauge.labels(label).set(value)
    else:
        with suppress(KeyError):  # it may be absent already
            gauge.remove(label)
