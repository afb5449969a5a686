"""The daemon's main loop, which owns the ZeroMQ sockets and joins all other parts."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from datetime import UTC, datetime
from functools import partial

import msgspec
import zmq
from msgspec.structs import replace

from daemon.alerts.channels import Channel, load_channels
from daemon.alerts.manager import AlertManager
from daemon.alerts.messages import dashboard_url
from daemon.monitoring.metrics import Metrics
from daemon.monitoring.publisher import Publisher
from daemon.monitoring.status import ENDPOINTS_NAME, Endpoints, Status
from daemon.preflight import require_local_state
from daemon.settings.addresses import is_local_endpoint
from daemon.settings.config import Config
from daemon.store.database import Database
from daemon.store.errors import STORAGE_ERRORS
from daemon.store.journal import Journal
from daemon.store.lock import exclusive_state
from daemon.store.requests import Requests
from daemon.store.space import BYTES_PER_MB, DiskSpace
from daemon.system.logs import configure_logging, log
from daemon.system.signals import handling_signals
from daemon.system.sockets import Context
from daemon.system.systemd import SystemdNotifier
from daemon.system.wakeup import Wakeup
from daemon.watch.folders import Folders
from daemon.web.context import WebContext
from daemon.web.server import WebServer
from daemon.workers.dispatcher import Dispatcher
from daemon.workers.gateway import Gateway
from daemon.workers.supervisor import Supervisor
from processing.errors import SettingsError, TofwatchError
from processing.model.version import VERSION
from processing.numerics.memory import reuse_freed_memory

HOUSEKEEPING_S = 0.2
STUCK_JOB_TIMEOUTS = 3  # with work waiting and nothing moving for this long, the watchdog starves
STUCK_MARGIN_S = 120.0
LOCK_PATIENCE_S = 0.3  # of the main loop, which must go on hearing the workers
VERIFY_AT_START_S = 5.0  # the rest of a large store is verified while the daemon serves


def run_daemon(
    load: Callable[[], Config],
    turn: Callable[[Status], bool] = lambda _: True,
    needs_folder: bool = True,
) -> None:
    """Serve until a signal says to stop, or until `turn` returns False.

    `load` is called at each reload too. Without `needs_folder`, it may serve uploads alone.
    """
    runnable = partial(load_runnable, load, needs_folder)
    config, channels = runnable()
    configure_logging(config.settings.log)
    reuse_freed_memory()
    with ExitStack() as resources:
        resources.enter_context(exclusive_state(config.state))
        Coordinator(config, channels, runnable, resources).serve(turn)
    log.info("stopped")


def load_runnable(
    load: Callable[[], Config], needs_folder: bool = True
) -> tuple[Config, tuple[Channel, ...]]:
    """The settings and the alert channels. Raises if a daemon cannot run with them."""
    config = load()
    if needs_folder and not config.settings.folders:
        raise SettingsError(
            "there is no folder to watch; name one, run `tofwatch setup`, "
            "or list `folders` in the settings"
        )
    if any(folder.path == str(config.state) for folder in config.settings.folders):
        raise SettingsError(
            "the state folder cannot be a watched folder, which is never written to"
        )
    config.required_token()  # raises if it is missing
    require_local_state(config)
    return config, load_channels(config)


class Coordinator:
    """Starts every part of the daemon, and leaves the closing of each to `resources`."""

    def __init__(
        self,
        config: Config,
        channels: Sequence[Channel],
        load: Callable[[], tuple[Config, tuple[Channel, ...]]],
        resources: ExitStack,
    ) -> None:
        self._config, self._load = config, load
        self._stopping = self._reloading = False
        self._systemd, self._metrics = SystemdNotifier(), Metrics()
        self._wakeup = resources.enter_context(closing(Wakeup()))
        resources.enter_context(handling_signals(self._ask_to_stop, self._ask_to_reload))
        self._requests = Requests(config.state)

        settings, metrics = config.settings, self._metrics
        self._database = resources.enter_context(closing(Database(config.state, create=True)))
        if not self._database.is_verified:
            self._verify_store()
        self._journal = Journal(self._database)
        self._space = DiskSpace(config.state)
        self._space.check(settings.storage.min_free_mb)
        context = Context()
        resources.callback(context.destroy)
        self._publisher = Publisher(context, settings.publish, self._journal.results, metrics)
        resources.callback(self._publisher.close)
        self._gateway = resources.enter_context(
            closing(Gateway(context, config.state, settings.workers, metrics))
        )
        status = Status(version=VERSION, started_at=datetime.now(UTC).isoformat(timespec="seconds"))
        self._shared = WebContext(
            self._journal, metrics, status, config.required_token(), config, self._wakeup.wake
        )
        self._web = resources.enter_context(closing(WebServer(settings.listen, self._shared)))
        self._supervisor = resources.enter_context(
            closing(Supervisor(self._gateway.local_endpoint, self._gateway.local_keys))
        )
        self._supervisor.maintain(settings.workers, set())
        self._dispatcher = Dispatcher(
            self._gateway, self._journal, metrics, config, self._supervisor.kill
        )
        self._folders = resources.enter_context(
            closing(Folders(self._journal, self._space, self._wakeup.wake))
        )
        self._folders.apply(config)
        self._alerts = AlertManager(
            self._journal.results,
            metrics,
            settings.alerts,
            channels,
            dashboard_url(settings, self._web.url),
            lambda: self._shared.status,
        )
        resources.callback(self._alerts.close)
        self._alerts.start()

        endpoints = Endpoints(
            os.getpid(), self._web.url, self._publisher.endpoint, self._gateway.remote_endpoint
        )
        self._shared.status = replace(status, endpoints=endpoints)
        with suppress(OSError):  # on a full disk we still start, in order to say so
            endpoints.save(config.state)
        resources.callback((config.state / ENDPOINTS_NAME).unlink, missing_ok=True)
        log.info(
            "started",
            version=VERSION,
            http=endpoints.http,
            publish=endpoints.publish,
            workers=endpoints.workers,
            state=str(config.state),
        )
        if not is_local_endpoint(settings.publish):
            log.warning(
                "anyone who can reach the PUB socket can read every result",
                publish=settings.publish,
            )

    def serve(self, turn: Callable[[Status], bool]) -> None:
        """Run the main loop until a signal stops it, or `turn` returns False for a status."""
        poller = zmq.Poller()
        for source in (*self._gateway.sockets, self._wakeup.fileno()):
            poller.register(source, zmq.POLLIN)
        self._database.set_patience(LOCK_PATIENCE_S)
        self._systemd.send("READY=1")
        housekeeping_at = 0.0
        while not self._stopping:
            poller.poll(int(1000 * max(housekeeping_at - time.monotonic(), 0)) + 1)
            self._wakeup.clear()
            if self._reloading:
                self._reload()
            self._move_work()
            if time.monotonic() >= housekeeping_at:
                housekeeping_at = time.monotonic() + HOUSEKEEPING_S
                self._requests.serve(self._ask_to_stop, self._reload)
                self._guarded(self._maintain_workers)
                self._guarded(self._publisher.publish_alerts)
                self._guarded(self._maintain_storage)
                self._guarded(self._update_status)
                if not turn(self._shared.status):
                    self._stopping = True
        self._systemd.send("STOPPING=1")
        self._guarded(self._publish)

    def _verify_store(self) -> None:
        def verify() -> None:
            with suppress(*STORAGE_ERRORS), closing(self._database):
                self._database.verify()

        thread = threading.Thread(target=verify, name="verify", daemon=True)
        thread.start()
        thread.join(VERIFY_AT_START_S)
        if self._database.damage:
            raise self._database.damage

    def _guarded(self, step: Callable[[], None]) -> None:
        """A store that cannot be written to pauses the work. A damaged one ends it."""
        try:
            step()
        except STORAGE_ERRORS as error:
            if not self._database.damage:
                self._space.report(error)
        except msgspec.DecodeError:
            self._database.verify()
            raise
        if self._database.damage:
            raise self._database.damage

    def _move_work(self) -> None:
        self._guarded(self._dispatcher.receive)
        self._guarded(self._assign)  # first, so that no worker waits for the disk
        self._guarded(self._store_answers)
        self._guarded(self._publish)

    def _store_answers(self) -> None:
        if self._dispatcher.store_answers():
            self._assign()  # jobs that had to wait for those

    def _assign(self) -> None:
        if not self._space.pause_reason:
            self._dispatcher.assign()

    def _publish(self) -> None:
        if self._publisher.publish_new(self._config.folder_label):
            self._wakeup.wake()  # there may be more than one batch

    def _maintain_workers(self) -> None:
        for pid, reason in self._supervisor.reap():
            self._metrics.worker_restarts.inc()
            self._dispatcher.process_ended(pid, reason)
        self._dispatcher.expire()
        self._supervisor.maintain(self._dispatcher.wanted_workers(), self._dispatcher.local_pids)

    def _maintain_storage(self) -> None:
        storage = self._config.settings.storage
        self._space.check(storage.min_free_mb)
        self._journal.acquisitions.prune(storage.max_acquisitions_mb * BYTES_PER_MB)

    def _update_status(self) -> None:
        folders, workers = self._folders.supervise(), self._dispatcher.workers
        queued, paused = self._journal.queued()[0], self._space.pause
        problems = [paused.reason] if paused else []
        if folders and not any(folder.state in ("watching", "empty") for folder in folders):
            problems.append("no folder is being watched")
        if not workers:
            problems.append("no worker is ready")
        before = self._shared.status
        self._shared.status = status = replace(
            before,
            ready=not problems,
            problems=tuple(problems),
            pause_reason=paused.reason if paused else None,
            pause_cause=paused.cause if paused else None,
            folders=folders,
            workers=workers,
            backlog=queued + sum(folder.waiting for folder in folders),
            last_seq=self._publisher.last_seq,
            free_bytes=self._space.free_bytes,
            acquisitions_bytes=self._journal.acquisitions.total_bytes,
        )
        self._shared.updated_at = time.monotonic()
        self._metrics.show(status)
        if status.problems != before.problems:
            self._systemd.send(f"STATUS={'; '.join(problems) or 'watching'}")
        if self._is_making_progress(
            bool(queued and not paused and any(not each.busy for each in workers))
        ):
            self._systemd.feed_watchdog()

    def _is_making_progress(self, work_could_move: bool) -> bool:
        """False where a restart would help. It would not with a lost folder, disk or worker."""
        if not work_could_move:
            self._dispatcher.progressed_at = time.monotonic()
        limit_s = STUCK_JOB_TIMEOUTS * self._config.settings.workers.job_timeout_s + STUCK_MARGIN_S
        return (
            self._web.is_responsive and time.monotonic() - self._dispatcher.progressed_at < limit_s
        )

    def _reload(self) -> str | None:
        """Returns why the new settings were refused, if they were."""
        self._reloading, refusal = False, None
        self._systemd.reloading()
        try:
            config, channels = self._load()
            if fixed := _needing_restart(self._config, config):
                raise SettingsError(f"{', '.join(fixed)} can only be changed by a restart")
            self._shared.token = config.required_token()
        except (TofwatchError, OSError) as error:
            self._metrics.reloads.labels("failed").inc()
            refusal = str(error)
            log.error("settings not reloaded; the old ones stay in force", error=refusal)
        else:
            self._config = self._dispatcher.config = self._shared.config = config
            configure_logging(config.settings.log)
            self._folders.apply(config)
            url = dashboard_url(config.settings, self._web.url)
            self._alerts.apply(config.settings.alerts, channels, url)
            self._metrics.reloads.labels("ok").inc()
            log.info("settings reloaded")
        self._systemd.send("READY=1")
        return refusal

    def _ask_to_stop(self) -> None:
        self._stopping = True
        self._wakeup.wake()

    def _ask_to_reload(self) -> None:
        self._reloading = True
        self._wakeup.wake()


def _needing_restart(old: Config, new: Config) -> list[str]:
    def fixed(config: Config) -> dict[str, object]:
        settings, workers = config.settings, config.settings.workers
        return {
            "state": config.state,
            "listen": settings.listen,
            "publish": settings.publish,
            "workers.listen": workers.listen,
            "workers.secret_key": workers.secret_key,
            "workers.authorized_keys": workers.authorized_keys,
        }

    return [key for key, value in fixed(new).items() if value != fixed(old)[key]]
