"""The HTTP server, on a thread of its own so that no client can hold up the analysis."""

import asyncio
import os
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from aiohttp import web

from daemon.settings.addresses import is_loopback, reachable, split_address
from daemon.system.logs import log
from daemon.web import (
    api,
    assets,
    charts,
    commenting,
    compare,
    correcting,
    detail,
    history,
    live,
    plate_sheets,
    qc_api,
    saved_methods,
    take_away,
    uploading,
)
from daemon.web.context import CONTEXT, WebContext
from daemon.web.guard import guard
from daemon.web.html_replies import readable_refusals
from daemon.web.rendering.renderer import RENDERER, Renderer
from daemon.web.replies import explained_errors
from processing.errors import ServiceError

ROUTE_TABLES = tuple(
    each.routes
    for each in (
        api,
        qc_api,
        assets,
        live,
        detail,
        history,
        compare,
        charts,
        plate_sheets,
        take_away,
        uploading,
        correcting,
        saved_methods,
        commenting,
    )
)
LOCK_PATIENCE_S = 3.0  # with another program's lock on the store, before the answer is a 503
PULSE_S = 1.0
UNRESPONSIVE_S = 20.0
SHUTDOWN_S = 0.5
MAX_REQUEST_BYTES = 1 << 16


def listening_socket(address: str) -> socket.socket:
    """A TCP socket that listens on `HOST:PORT`. Raises `ServiceError` if it cannot."""
    host, port = split_address(address)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server(("" if host == "*" else host, port), family=family)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
        raise ServiceError(
            f"cannot listen on {address}: {reason}; choose another with --listen"
        ) from error


def usual_or_free(address: str) -> str:
    """This address, or any free port on loopback if another program listens there."""
    try:
        listening_socket(address).close()
    except ServiceError:
        return "127.0.0.1:0"
    return address


class WebServer:
    """Serves all routes from the moment it is made. `url` is where a local client finds it."""

    def __init__(self, address: str, context: WebContext) -> None:
        self._socket = listening_socket(address)
        host, port = self._socket.getsockname()[:2]
        self._address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
        self.url = "http://" + reachable(self._address)
        self._app = web.Application(
            middlewares=[guard(is_loopback(host)), readable_refusals, explained_errors],
            client_max_size=MAX_REQUEST_BYTES,
        )
        self._app[CONTEXT] = context
        self._app[RENDERER] = Renderer(context.journal.database.state)
        self._app[take_away.LONG_JOB] = asyncio.Lock()
        self._app.on_response_prepare.append(assets.add_security_headers)
        for table in ROUTE_TABLES:
            self._app.add_routes(table)
        self._loop, self._stop = asyncio.new_event_loop(), asyncio.Event()
        patient = ThreadPoolExecutor(
            thread_name_prefix="http",
            initializer=context.journal.database.set_patience,
            initargs=(LOCK_PATIENCE_S,),
        )
        self._loop.set_default_executor(patient)
        self._app[uploading.TURNS] = asyncio.Semaphore(uploading.AT_ONCE)
        self._app[live.CLOSING] = self._stop
        self._pulse_at = time.monotonic()
        self._thread = threading.Thread(
            target=lambda: self._loop.run_until_complete(self._serve()), name="http", daemon=True
        )
        self._thread.start()

    @property
    def is_responsive(self) -> bool:
        """Whether its event loop has run within the last `UNRESPONSIVE_S`."""
        return time.monotonic() - self._pulse_at < UNRESPONSIVE_S

    def close(self) -> None:
        """Stop serving, giving open requests `SHUTDOWN_S` to end."""
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join(4 * SHUTDOWN_S)
        if not self._thread.is_alive():
            self._loop.close()

    async def _listen_again(self, runner: web.AppRunner) -> None:
        """On Windows, asyncio closes the listening socket if a client leaves while accepted."""
        try:
            self._socket = listening_socket(self._address)
        except ServiceError as error:
            log.error("the pages are not served", error=str(error))
        else:
            await web.SockSite(runner, self._socket).start()

    async def _serve(self) -> None:
        runner = web.AppRunner(
            self._app, access_log=None, shutdown_timeout=SHUTDOWN_S, handler_cancellation=True
        )
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        stopped = asyncio.ensure_future(self._stop.wait())
        while not stopped.done():
            if self._socket.fileno() < 0:
                await self._listen_again(runner)
            self._pulse_at = time.monotonic()
            await asyncio.wait([stopped], timeout=PULSE_S)
        await runner.cleanup()
        await self._app[RENDERER].close()
