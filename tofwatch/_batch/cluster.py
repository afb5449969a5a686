"""Analyse files in order, on a Dask cluster. The bytes travel, so its workers need no mount."""

import asyncio
import logging
import pickle
import re
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from processing.errors import ServiceError, SettingsError, TofwatchError, UnreadableError
from processing.formats.acquisition import load_acquisition
from processing.model.version import VERSION
from tofwatch._batch import remote
from tofwatch._batch.task import Done, Task

try:
    import dask.config
    import dask.utils
    import distributed
except ImportError as error:
    raise SettingsError(
        f"--scheduler needs Dask ({error}); in tofwatch's environment, run "
        "pip install 'dask[distributed]'"
    ) from error

ADDRESS = re.compile(r"((tcp|tls)://)?[^/\s]+:(?P<port>[0-9]{1,5})")
FILES_AHEAD = 8  # for each worker, so that one slow file leaves the others something to do
MAX_BYTES_AHEAD = 256 << 20  # this process and the scheduler each hold the files in hand
LOOK_INTERVAL_S = 1.0  # between looks at which workers there are
# By default Dask keeps the last 1000 messages of each connection, and ours hold whole spectra.
KEPT_MESSAGES = "distributed.admin.low-level-log-length"
KEPT_MESSAGES_VARIABLE = "DASK_DISTRIBUTED__ADMIN__LOW_LEVEL_LOG_LENGTH"
FEW_MESSAGES = 50


@dataclass(frozen=True)
class _Sent:
    file: Path
    job: bytes
    future: Any


class Cluster:
    """A connection to a scheduler. `say` tells the user what is not an error."""

    def __init__(self, address: str, say: Callable[[str], None]) -> None:
        if not (parts := ADDRESS.fullmatch(address)) or not 0 < int(parts["port"]) < 1 << 16:
            raise SettingsError(
                f"--scheduler: {address!r} is not tcp://HOST:PORT or tls://HOST:PORT"
            )
        self._address, self._say = address, say
        self._timeout_s = dask.utils.parse_timedelta(
            dask.config.get("distributed.comm.timeouts.connect")
        )
        self._workers: set[str] | None = None
        self._next_look, self._sent, self._advised = 0.0, 0, False
        # Dask logs a traceback for each fault that is reported here in a line.
        logging.disable(logging.ERROR)
        warnings.filterwarnings("ignore", "Sending large graph")
        dask.config.set({KEPT_MESSAGES: 0})
        keys = _keys_for(address)
        try:
            asyncio.run(asyncio.wait_for(_greet(address, keys), self._timeout_s))
            self._client: Any = distributed.Client(  # type: ignore[no-untyped-call]
                address, timeout=self._timeout_s, set_as_default=False, name="tofwatch"
            )
        except Exception as error:  # Dask has no class of its own for a wrong address or key
            raise ServiceError(
                f"cannot reach a Dask scheduler at {address}: "
                + (str(error) or f"no answer in {self._timeout_s:g} s")
            ) from error

    def close(self) -> None:
        """Disconnect from the scheduler, which goes on running."""
        with suppress(OSError):
            self._client.close(timeout=LOOK_INTERVAL_S)

    def analyze_files(self, files: Iterable[Path], task: Task) -> Generator[Done]:
        """The results of each file, in order. Raises `ServiceError` if the scheduler is lost."""
        in_hand: deque[_Sent | Done] = deque()
        held_bytes = 0
        self._advise_on_memory()
        self._look()
        for file in files:
            in_hand.append(self._start(file, task))
            held_bytes += _size(in_hand[-1])
            while held_bytes > MAX_BYTES_AHEAD or len(in_hand) >= self._files_ahead:
                held_bytes -= _size(in_hand[0])
                yield self._finish_first(in_hand, task)
        while in_hand:
            yield self._finish_first(in_hand, task)

    @property
    def _files_ahead(self) -> int:
        return FILES_AHEAD * max(len(self._workers or ()), 1)

    def _advise_on_memory(self) -> None:
        with self._connection():
            kept = self._client.sync(
                self._client.run_on_scheduler,
                dask.config.get,
                KEPT_MESSAGES,
                0,
                callback_timeout=self._timeout_s,
            )
        if kept is None or kept > FEW_MESSAGES:
            self._say(
                "the scheduler keeps old messages, which can take 1 GB for each worker; "
                f"start it with {KEPT_MESSAGES_VARIABLE}=0"
            )

    def _start(self, file: Path, task: Task) -> _Sent | Done:
        try:
            acquisition = load_acquisition(file)
        except (OSError, UnreadableError) as error:
            return task.failed(file, error)
        job = remote.sealed(
            remote.analyze, VERSION, pickle.dumps((task.for_file(file), acquisition))
        )
        return self._send(file, job)

    def _send(self, file: Path, job: bytes) -> _Sent:
        self._sent += 1
        with self._connection():
            future = self._client.submit(
                pickle.loads, job, key=f"tofwatch-{uuid.uuid4().hex}", priority=-self._sent
            )
        return _Sent(file, job, future)

    def _finish_first(self, in_hand: deque[_Sent | Done], task: Task) -> Done:
        first = in_hand.popleft()
        if isinstance(first, Done):
            return first
        if done := self._collect(first):
            return done
        # Dask blames every file that a dying worker held, so this one is tried again alone.
        for other in in_hand:
            while isinstance(other, _Sent) and not other.future.done():
                self._look()
                time.sleep(LOOK_INTERVAL_S / 10)
        return self._collect(self._send(first.file, first.job)) or task.killed(first.file)

    def _collect(self, sent: _Sent) -> Done | None:
        """None if the scheduler gave the file up because workers died with it."""
        while True:
            self._look()
            with self._connection():
                try:
                    fault = sent.future.exception(timeout=LOOK_INTERVAL_S)
                    # A result that is lost with its worker is worked out again, which takes time.
                    answer = None if fault else sent.future.result(timeout=self._timeout_s)
                except TimeoutError:
                    continue
                except distributed.KilledWorker as error:
                    fault, answer = error, None
                sent.future.release()
            if isinstance(fault, distributed.KilledWorker):
                return None
            if fault:
                self._next_look = 0.0
                self._look()  # names the worker, if it is a new one that is unfit
                raise ServiceError(f"a Dask worker could not run tofwatch {VERSION}: {fault}")
            done: Done = pickle.loads(answer or b"")
            return done

    def _look(self) -> None:
        """Notices workers that came or went, and a scheduler that no longer answers."""
        if time.monotonic() < self._next_look:
            return
        with self._connection():
            threads: dict[str, int] = self._client.nthreads(callback_timeout=self._timeout_s)
        if not threads and self._workers != set():
            self._say(f"the scheduler at {self._address} has no workers; waiting for one")
        if new := threads.keys() - (self._workers or ()):
            self._admit({worker: threads[worker] for worker in new})
        self._workers, self._next_look = set(threads), time.monotonic() + LOOK_INTERVAL_S

    def _admit(self, threads: dict[str, int]) -> None:
        question, answers = remote.sealed(remote.has_one_thread, VERSION), {}
        # A worker that is slow to answer, or has just died, is let be: each job checks again.
        with self._connection(), suppress(TimeoutError):
            answers = self._client.sync(
                self._client.run,
                pickle.loads,
                question,
                workers=list(threads),
                on_error="return",
                callback_timeout=self._timeout_s,
            )
        for worker, answer in answers.items():
            if isinstance(answer, ImportError | AttributeError | TofwatchError):
                raise ServiceError(
                    f"the Dask worker at {worker} cannot run tofwatch {VERSION}: {answer}; "
                    "install this release on every worker"
                )
            if (answer is False or threads[worker] > 1) and not self._advised:
                self._advised = True
                self._say(
                    f"the Dask worker at {worker} runs several threads, which is slower; "
                    "start workers with `dask worker --nworkers CORES --nthreads 1`"
                )

    @contextmanager
    def _connection(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise ServiceError(f"lost the Dask scheduler at {self._address}") from error
            raise


def _keys_for(address: str) -> dict[str, Any]:
    """What Dask's settings say about TLS."""
    try:
        keys: dict[str, Any] = distributed.Security().get_connection_args("client")  # type: ignore[no-untyped-call]
    except OSError as error:
        raise SettingsError(
            f"the certificates in Dask's setting distributed.comm.tls are unusable: {error}"
        ) from error
    if address.startswith("tls://") and not keys["ssl_context"]:
        raise SettingsError(f"{address} needs certificates in Dask's setting distributed.comm.tls")
    if keys["require_encryption"] and not address.startswith("tls://"):
        raise SettingsError(f"Dask's settings require encryption, and {address} is not tls://")
    return keys


async def _greet(address: str, keys: dict[str, Any]) -> None:
    """A `Client` would wait for ever on a port that is silent, such as the dashboard's."""
    async with distributed.rpc(address, connection_args=keys) as peer:  # type: ignore[no-untyped-call]
        if (kind := (await peer.identity())["type"]) in ("Worker", "Nanny"):
            raise ServiceError(f"it is a Dask {kind.lower()}")


def _size(entry: _Sent | Done) -> int:
    return len(entry.job) if isinstance(entry, _Sent) else 0
