"""A worker asks for a job, analyses its bytes and answers. It needs no files and no state."""

import contextlib
import os
import secrets
import socket
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator

import msgspec
import zmq

from daemon.settings.addresses import is_local_endpoint
from daemon.system.logs import log
from daemon.system.signals import handling_signals
from daemon.system.sockets import Context, Socket, new_socket
from daemon.system.systemd import SystemdNotifier
from daemon.system.wakeup import Wakeup
from daemon.workers import protocol
from daemon.workers.invitation import CurveKeys
from processing.errors import ServiceError, SettingsError, UnreadableError
from processing.evaluate import examine_spectrum, read_spectra
from processing.formats.acquisition import Acquisition
from processing.model.result import Result, Source
from processing.model.spectrum import Spectrum
from processing.output.failure import failure_result, source_of

QUEUE = 4
FAREWELL_MS = 200
FIRST_CONTACT_S = 0.02  # between the first reports, so that a new worker is soon given work
REDIAL_S = 4.0
UNREACHABLE_S = 10.0  # of failing to connect before that is logged
STUCK_GRACE_S = 5.0  # the coordinator, which can name the file, gets to act first


class _Task(threading.Thread):
    """The analysis has a thread of its own, so that heartbeats go on meanwhile.

    It leaves its messages in `unsent`, of which the `Answer` is the last.
    """

    def __init__(self, assignment: protocol.Assignment, wakeup: Wakeup) -> None:
        super().__init__(daemon=True)
        self.assignment, self._wakeup = assignment, wakeup
        self.unsent: deque[protocol.Part | protocol.Answer] = deque()
        self.progressed_at = time.monotonic()
        self.done = 0

    def run(self) -> None:
        job, started = self.assignment, time.monotonic()
        results: list[Result] = []
        total_bytes, analysis_s = 0, 0.0
        for source, spectrum in self._spectra():
            read_at = time.monotonic()
            result, size_bytes = _sendable(examine_spectrum(spectrum, job.plan, source).result, job)
            if results and total_bytes + size_bytes > protocol.PART_BYTES:
                self._send(protocol.Part(job.lease, results))
                results, total_bytes = [], 0
            results.append(result)
            total_bytes += size_bytes
            self.done, self.progressed_at = self.done + 1, time.monotonic()
            analysis_s += self.progressed_at - read_at
        read_s = time.monotonic() - started - analysis_s
        self._send(protocol.Answer(job.lease, results, read_s, analysis_s))

    def _spectra(self) -> Iterator[tuple[Source, Spectrum | UnreadableError]]:
        job = self.assignment
        found = read_spectra(
            Acquisition(job.path, job.data, job.header), job.plan, job.only is None
        )
        if job.only is None:
            yield from found
            return
        for source, spectrum in found:
            if source.index == job.only:
                yield source, spectrum
                return
            self.done, self.progressed_at = self.done + 1, time.monotonic()
        source = msgspec.structs.replace(source_of(job.path, job.data), index=job.only)
        yield source, UnreadableError("this spectrum is no longer found in it; reprocess the file")

    def _send(self, message: protocol.Part | protocol.Answer) -> None:
        self.unsent.append(message)
        self._wakeup.wake()


def _sendable(result: Result, job: protocol.Assignment) -> tuple[Result, int]:
    """The result and its size in bytes; or an error in its place, if no message could hold it."""
    size_bytes = len(msgspec.msgpack.encode(result))
    if size_bytes > (limit := protocol.MAX_ANSWER_BYTES // 2):
        error = UnreadableError(f"its result takes {size_bytes:,} bytes; the limit is {limit:,}")
        result = failure_result(result.source, job.plan.method_for(result.source), error)
    return result, size_bytes


class Worker:
    """Works for the coordinator at `endpoint`, on one job at a time.

    `is_dismissed` is asked at each heartbeat whether to stop.
    """

    def __init__(
        self,
        endpoint: str,
        keys: CurveKeys | None = None,
        is_dismissed: Callable[[], bool] = lambda: False,
    ) -> None:
        if keys is None and not is_local_endpoint(endpoint):
            raise SettingsError(f"{endpoint} is off loopback, which needs --key and --server-key")
        self._endpoint, self._keys, self._is_dismissed = endpoint, keys, is_dismissed
        self._name = f"{socket.gethostname()}:{os.getpid()}"
        self._wakeup, self._systemd = Wakeup(), SystemdNotifier()
        self._task: _Task | None = None
        self._stopping = False
        self._connected: bool | None = None
        self._sent_at = self._dialled_at = time.monotonic()

    def run(self) -> None:
        """Work until told to stop. Raises if the coordinator refuses us or the analysis hangs."""
        with (
            handling_signals(self._stop, reload=lambda: None),
            Context() as context,
            self._connect(context) as link,
        ):
            poller = zmq.Poller()
            for source in (link, self._wakeup.fileno()):
                poller.register(source, zmq.POLLIN)
            self._systemd.send("READY=1")
            while not (self._stopping or self._is_dismissed()):
                self._report(link)
                self._systemd.feed_watchdog()
                wait_s = FIRST_CONTACT_S if self._connected is None else protocol.HEARTBEAT_S
                ready = dict(poller.poll(int(1000 * wait_s)))
                self._wakeup.clear()
                if link in ready:
                    self._accept(link.recv_multipart())
            self._systemd.send("STOPPING=1")
            link.linger = FAREWELL_MS
            self._send(link, protocol.Farewell())

    def _connect(self, context: Context) -> Socket:
        link = new_socket(context, zmq.DEALER, protocol.MAX_JOB_BYTES, QUEUE)
        link.routing_id = secrets.token_hex(8).encode()
        link.immediate = True  # no stale reports pile up while the coordinator is away
        link.reconnect_ivl_max = 2000
        link.ipv6 = "[" in self._endpoint
        try:
            if keys := self._keys:
                link.curve_publickey, link.curve_secretkey = keys.public, keys.secret
                link.curve_serverkey = keys.server
            link.connect(self._endpoint)
        except zmq.ZMQError as error:
            link.close()
            raise SettingsError(f"cannot connect to {self._endpoint}: {error}") from error
        return link

    def _report(self, link: Socket) -> None:
        while (task := self._task) and task.unsent:
            if not self._send(link, task.unsent[0]):
                return  # it is kept for the next turn
            # If the link loses it, the next report shows the coordinator that the job was dropped.
            if isinstance(task.unsent.popleft(), protocol.Answer):
                self._task = None
            task.progressed_at = time.monotonic()
        if task is None:
            self._send(link, protocol.Report(self._name, os.getpid()))
        elif time.monotonic() - task.progressed_at > task.assignment.timeout_s + STUCK_GRACE_S:
            raise ServiceError(f"the analysis of {task.assignment.path} hangs, so this worker ends")
        else:
            self._send(
                link, protocol.Report(self._name, os.getpid(), task.assignment.lease, task.done)
            )

    def _accept(self, frames: list[bytes]) -> None:
        if frames[0] == protocol.REFUSAL:
            raise SettingsError(
                f"the coordinator refuses this worker: {frames[-1].decode(errors='replace')}"
            )
        try:
            assignment = protocol.to_worker.decode(frames[-1])
        except (msgspec.DecodeError, UnicodeDecodeError, SettingsError) as error:
            log.warning("a malformed job was dropped", error=str(error))
            return
        if self._task is None:
            self._task = _Task(assignment, self._wakeup)
            self._task.start()

    def _send(self, link: Socket, message: protocol.FromWorker) -> bool:
        """Whether the message was queued."""
        try:
            link.send_multipart(protocol.pack(message), zmq.NOBLOCK)
        except zmq.Again:
            # ZeroMQ gives up for good after a refused key, which may be authorized later.
            if time.monotonic() - max(self._sent_at, self._dialled_at) > REDIAL_S:
                self._dialled_at = time.monotonic()
                with contextlib.suppress(zmq.ZMQError):
                    link.disconnect(self._endpoint)
                link.connect(self._endpoint)
            if self._connected is not False and time.monotonic() - self._sent_at > UNREACHABLE_S:
                self._connected = False
                log.warning(
                    "no connection; still trying",
                    coordinator=self._endpoint,
                    check="is it running, is --server-key its key, "
                    "is ours among its authorized_keys?",
                )
            return False
        if not self._connected:
            log.info("connected", coordinator=self._endpoint)
        self._connected, self._sent_at = True, time.monotonic()
        return True

    def _stop(self) -> None:
        self._stopping = True
        self._wakeup.wake()
