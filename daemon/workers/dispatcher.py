"""Lease jobs to workers, and store their answers.

Leases live in memory only. A job stays in the journal until its results do, so after a restart it
is simply handed out again, and an answer to an unknown lease is dropped.
"""

import secrets
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from msgspec.structs import replace

from daemon.monitoring.metrics import Metrics
from daemon.monitoring.status import WorkerStatus
from daemon.settings.config import Config
from daemon.settings.schema import Workers
from daemon.store.corrections import Corrections
from daemon.store.job_plan import plan_for
from daemon.store.journal import Job, Journal
from daemon.system.logs import log
from daemon.workers import protocol
from daemon.workers.gateway import Address, Gateway
from processing.errors import UnreadableError
from processing.model.limits import MAX_SPECTRA
from processing.model.plan import Plan
from processing.model.result import Result
from processing.output.failure import failure_result, source_of

RETRY_DELAY_S = 0.5  # times the attempts so far; other jobs go ahead meanwhile
MAX_PEERS = 512  # bounds the memory that remote workers can take
STALL_S = 3.0  # a longer gap between turns means that we were held up, not the workers


@dataclass
class _Lease:
    token: str
    job: Job
    plan: Plan
    extra_s: float  # the allowance for a large file
    granted_at: float
    progressed_at: float
    acknowledged: bool = False
    done: int = 0
    results: list[Result] = field(default_factory=list)  # received so far


@dataclass
class _Peer:
    name: str
    pid: int
    heard_at: float
    idle: bool = False
    lease: _Lease | None = None


class Dispatcher:
    """Keeps track of the workers and their leases. Only the main loop calls it.

    `kill` ends the local worker with a process id, for its supervisor to replace.
    """

    def __init__(
        self,
        gateway: Gateway,
        journal: Journal,
        metrics: Metrics,
        config: Config,
        kill: Callable[[int], None],
    ) -> None:
        self.config = config
        self.progressed_at = time.monotonic()
        self._has_had_uploads = False
        self._gateway, self._journal, self._metrics, self._kill = gateway, journal, metrics, kill
        self._peers: dict[Address, _Peer] = {}
        self._resting: dict[int, float] = {}  # jobs, and when they may be tried again
        self._answered: deque[tuple[_Lease, protocol.Answer]] = deque()  # and not yet stored
        self._expired_at = time.monotonic()

    @property
    def workers(self) -> tuple[WorkerStatus, ...]:
        """The workers that are in touch, local and remote."""
        return tuple(
            WorkerStatus(peer.name, address.remote, not peer.idle)
            for address, peer in self._peers.items()
        )

    @property
    def local_pids(self) -> set[int]:
        """The process ids of the local workers that are in touch."""
        return {peer.pid for address, peer in self._peers.items() if not address.remote}

    def wanted_workers(self) -> Workers:
        """The settings for local workers, with a second one if a single one would face uploads."""
        settings = self.config.settings
        if settings.workers.count != 1 or not settings.folders:
            return settings.workers
        self._has_had_uploads = self._has_had_uploads or self._journal.has_upload_jobs()
        return replace(settings.workers, count=2) if self._has_had_uploads else settings.workers

    def receive(self) -> None:
        """Take in the workers' messages. Answers are held for `store_answers`."""
        for address, message in self._gateway.receive():
            if isinstance(message, protocol.Report):
                self._on_report(address, message)
            elif isinstance(message, protocol.Part | protocol.Answer):
                self._on_results(address, message)
            elif peer := self._peers.pop(address, None):
                log.info("worker left", worker=peer.name)

    def assign(self) -> None:
        """Lease the most urgent jobs to the idle workers, one to each."""
        now = time.monotonic()
        self._resting = {job: until for job, until in self._resting.items() if until > now}
        for address, peer in list(self._peers.items()):
            if peer.idle and peer.lease is None and now - peer.heard_at < 4 * protocol.HEARTBEAT_S:
                leased = {each.lease.job.id for each in self._peers.values() if each.lease}
                leased |= {lease.job.id for lease, _ in self._answered}
                job = self._journal.next_job(
                    leased | self._resting.keys(), self._has_room_for_upload()
                )
                if job is None:
                    return
                self._grant(address, peer, job)

    def store_answers(self) -> bool:
        """Store the answers received so far, and return whether there were any.

        An answer that cannot be stored raises, and is kept for the next call.
        """
        were_any = bool(self._answered)
        while self._answered:
            self._store(*self._answered[0])
            self._answered.popleft()
        return were_any

    def expire(self) -> None:
        """Give up on workers that have fallen silent or are stuck in one spectrum."""
        now, settings = time.monotonic(), self.config.settings.workers
        stalled_s, self._expired_at = now - self._expired_at, now
        for address, peer in list(self._peers.items()):
            lease = peer.lease
            if stalled_s > STALL_S:
                peer.heard_at = now
                if lease:
                    lease.progressed_at = lease.granted_at = now
            extra_s = lease.extra_s if lease else 0.0
            if now - peer.heard_at > settings.heartbeat_timeout_s + extra_s:
                self._lose(address, "fell silent")
            elif lease and now - lease.progressed_at > settings.job_timeout_s + extra_s:
                self._lose(address, f"took more than {settings.job_timeout_s:g} s")

    def process_ended(self, pid: int, reason: str) -> None:
        """Take back the job of a local worker that has ended. `reason` follows "the worker"."""
        for address, peer in list(self._peers.items()):
            if not address.remote and peer.pid == pid:
                self._lose(address, reason)

    def _has_room_for_upload(self) -> bool:
        """An upload may take minutes, so uploads leave one worker to the watched folders."""
        settings, peers = self.config.settings, self._peers.values()
        running = sum(bool(each.lease and each.lease.job.is_upload) for each in peers)
        is_only_remote = not settings.workers.count and not running
        return not settings.folders or is_only_remote or running < len(peers) - 1

    def _on_report(self, address: Address, report: protocol.Report) -> None:
        now = time.monotonic()
        if address not in self._peers:
            if len(self._peers) >= MAX_PEERS and address.remote:
                self._gateway.reject(f"there are {MAX_PEERS} workers already")
                return
            self._peers[address] = _Peer(report.name[:80], report.pid, now)
            log.info("worker ready", worker=report.name[:80], remote=address.remote)
        peer = self._peers[address]
        peer.heard_at, lease = now, peer.lease
        if lease is None:
            peer.idle = report.lease is None
        elif report.lease == lease.token:
            lease.acknowledged = True
            if report.done > lease.done:
                lease.done, lease.progressed_at = report.done, now
                self.progressed_at = now
        else:
            # A report may have crossed the assignment on the wire, so it gets time to arrive.
            patience_s = self.config.settings.workers.heartbeat_timeout_s + lease.extra_s
            if lease.acknowledged or now - lease.granted_at > patience_s:
                peer.lease = None
                reason = (
                    "dropped the job, or its answer was lost or larger than "
                    f"{protocol.MAX_ANSWER_BYTES >> 20} MiB"
                )
                log.warning("job taken back", path=lease.job.origin.path, reason=reason)
                self._retry(lease, reason)

    def _on_results(self, address: Address, message: protocol.Part | protocol.Answer) -> None:
        peer = self._peers.get(address)
        if peer is None or peer.lease is None or peer.lease.token != message.lease:
            return
        lease, peer.heard_at = peer.lease, time.monotonic()
        first = (lease.job.only or 0) + len(lease.results)
        are_next = all(
            (result.source.path, result.source.index) == (lease.job.origin.path, index)
            and index <= MAX_SPECTRA
            and lease.job.only in (None, index)
            for index, result in enumerate(message.results, start=first)
        )
        if not (are_next and message.results):
            peer.lease = None
            self._gateway.reject("its results are not those of the job")
            self._retry(lease, "sent a wrong answer")
            return
        lease.results += message.results
        if isinstance(message, protocol.Answer):
            peer.lease, peer.idle = None, True
            self._answered.append((lease, message))

    def _store(self, lease: _Lease, answer: protocol.Answer) -> None:
        answered_at = time.monotonic()
        with self._journal.database.transaction():
            self._journal.finish(lease.job, lease.results, lease.plan.methods_of(lease.results))
            Corrections(self._journal).catch_up(lease.plan, lease.job.origin)
        self.progressed_at = time.monotonic()
        stages = {
            "read": answer.read_s,
            "analysis": answer.analysis_s,
            "store": self.progressed_at - answered_at,
        }
        for stage, seconds in stages.items():
            if 0 <= seconds < float("inf"):
                self._metrics.stage_seconds.labels(stage).observe(seconds)

    def _grant(self, address: Address, peer: _Peer, job: Job) -> None:
        acquisition = self._journal.acquisitions.read(job.origin.fingerprint, job.origin.path)
        if acquisition is None:
            self._journal.forget(job.origin)
            self._fail(
                job,
                "its copy in the state folder is damaged; "
                "it will be read again if it is still there",
            )
            return
        now, plan = time.monotonic(), plan_for(self._journal, self.config.plan, job)
        if job.origin.live and not job.attempts:
            self._metrics.stage_seconds.labels("wait").observe(
                max(time.time() - job.origin.seen_at, 0)
            )
        extra_s = len(acquisition.data) / protocol.BYTES_PER_SECOND
        lease = _Lease(secrets.token_hex(8), job, plan, extra_s, now, now)
        timeout_s = self.config.settings.workers.job_timeout_s + extra_s
        assignment = protocol.Assignment(
            lease.token,
            timeout_s,
            plan,
            acquisition.path,
            acquisition.data,
            acquisition.header,
            job.only,
        )
        peer.idle = False
        if self._gateway.send(address, protocol.pack(assignment)):
            peer.lease = lease

    def _lose(self, address: Address, reason: str) -> None:
        peer = self._peers.pop(address)
        log.warning("worker lost", worker=peer.name, reason=reason)
        if not address.remote:
            self._kill(peer.pid)
        if peer.lease:
            self._retry(peer.lease, reason)

    def _retry(self, lease: _Lease, reason: str) -> None:
        job, attempts = lease.job, lease.job.attempts + 1
        self.progressed_at = time.monotonic()
        self._metrics.job_retries.inc()
        if attempts >= self.config.settings.workers.max_attempts:
            self._fail(job, f"analysis failed {attempts} times; the last worker {reason}")
        else:
            self._resting[job.id] = time.monotonic() + RETRY_DELAY_S * attempts
            self._journal.count_attempt(job)

    def _fail(self, job: Job, reason: str) -> None:
        origin = job.origin
        kept = self._journal.acquisitions.read(origin.fingerprint, origin.path)
        plan = plan_for(self._journal, self.config.plan, job)
        source = plan.label(source_of(origin.path, kept.data if kept else None))
        if job.only is not None:
            condition = "path = ? AND spectrum_index = ? ORDER BY seq DESC LIMIT 1"
            source = self._journal.results.select(condition, origin.path, job.only)[0].result.source
        method = plan.method_for(source)
        failure, correction = (
            failure_result(source, method, UnreadableError(reason)),
            plan.correction_for(source),
        )
        failure = replace(failure, correction=correction.id) if correction else failure
        self._journal.finish(job, [failure], [method])
