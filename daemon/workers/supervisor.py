"""Keep the wanted number of local worker processes running."""

import contextlib
import signal
import subprocess
import time
from collections.abc import Iterator

import msgspec

from daemon.settings.schema import Workers
from daemon.system.children import adopt, child_command, child_options
from daemon.system.logs import log
from daemon.workers.invitation import CurveKeys, Invitation

QUICK_DEATH_S = 5.0  # a worker that ends sooner, and never reported, has failed to start
MAX_BACKOFF_S = 5.0
FREE_RESTARTS = 3  # quick deaths in a row before any waiting
START_TIMEOUT_S = 60.0
STOP_WAIT_S = 2.0


class Supervisor:
    """Starts local workers, which connect to `endpoint`, and waits longer if they keep dying."""

    def __init__(self, endpoint: str, keys: CurveKeys | None) -> None:
        self._endpoint, self._keys = endpoint, keys
        self._processes: dict[subprocess.Popen[bytes], float] = {}  # and when each was started
        self._unheard: set[int] = set()
        self._retiring: set[int] = set()
        self._quick_deaths = 0
        self._next_start_at = 0.0

    def reap(self) -> Iterator[tuple[int, str]]:
        """The process id of each worker that has ended unasked, and how it ended."""
        for process in [each for each in self._processes if each.poll() is not None]:
            lived_s = time.monotonic() - self._processes.pop(process)
            self._close_pipe(process)
            never_worked = process.pid in self._unheard
            self._unheard.discard(process.pid)
            if process.pid in self._retiring:
                self._retiring.remove(process.pid)
                continue
            self._quick_deaths = (
                self._quick_deaths + 1 if never_worked and lived_s < QUICK_DEATH_S else 0
            )
            if self._quick_deaths > FREE_RESTARTS:
                log.error("workers do not start", exit_code=process.returncode)
                backoff_s = min(0.25 * (self._quick_deaths - FREE_RESTARTS), MAX_BACKOFF_S)
                self._next_start_at = time.monotonic() + backoff_s
            code = process.returncode
            yield (
                process.pid,
                f"was killed ({signal.strsignal(-code)})" if code < 0 else f"exited with {code}",
            )

    def maintain(self, settings: Workers, heard_from: set[int]) -> None:
        """Start or stop workers until there are as many as the settings ask for.

        One whose process id is not in `heard_from` within `START_TIMEOUT_S` is killed.
        """
        now, count = time.monotonic(), settings.count
        self._unheard -= heard_from
        active = [each for each in self._processes if each.pid not in self._retiring]
        for process in active:
            if process.pid in self._unheard and now - self._processes[process] > START_TIMEOUT_S:
                process.kill()
        for process in active[count:]:
            self._retiring.add(process.pid)
            self._close_pipe(process)
        if now >= self._next_start_at:
            for _ in range(count - len(active)):
                self._start(Invitation(self._keys, settings.low_priority))

    def kill(self, pid: int) -> None:
        """Kill the worker with this process id, if it is one of ours."""
        for process in self._processes:
            if process.pid == pid:
                process.kill()

    def close(self) -> None:
        """Kill all workers. A job in hand is not waited for: it is still in the journal."""
        for process in self._processes:
            process.kill()
        for process in self._processes:
            self._close_pipe(process)
            try:
                process.wait(STOP_WAIT_S)
            except subprocess.TimeoutExpired:
                log.warning("a worker does not end", pid=process.pid)

    def _start(self, invitation: Invitation) -> None:
        try:
            # The worker ends when its standard input does, so it cannot outlive us.
            process = subprocess.Popen(
                child_command("daemon.workers.local_worker", self._endpoint),
                stdin=subprocess.PIPE,
                bufsize=0,
                **child_options(),
            )
        except OSError as error:
            log.error("cannot start a worker", error=str(error))
            self._next_start_at = time.monotonic() + MAX_BACKOFF_S
            return
        self._processes[process] = time.monotonic()
        self._unheard.add(process.pid)
        adopt(process.pid)
        assert process.stdin is not None
        with contextlib.suppress(OSError):  # it has died already, which `reap` will find
            process.stdin.write(msgspec.json.encode(invitation) + b"\n")

    @staticmethod
    def _close_pipe(process: subprocess.Popen[bytes]) -> None:
        if process.stdin:
            process.stdin.close()
