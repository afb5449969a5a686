"""The server's handle on the drawing process, which keeps browsing away from acquisition."""

import asyncio
from asyncio.subprocess import PIPE, Process
from contextlib import suppress
from pathlib import Path

import msgspec
from aiohttp import web

from daemon.system.children import child_command, child_environment
from daemon.system.logs import log
from daemon.web.orders import LENGTH, Delivery, Order, framed

TIMEOUT_S = 60.0  # for each result of an order, and as long again for its turn


class Drawer:
    """Starts the process at the first order, and again after it has died or hung."""

    def __init__(self, state: Path, timeout_s: float = TIMEOUT_S) -> None:
        self._state, self._timeout_s = state, timeout_s
        self._turn = asyncio.Lock()
        self._process: Process | None = None
        self._exchange: asyncio.Task[Delivery] | None = None

    async def order(self, order: Order) -> Delivery:
        try:
            async with asyncio.timeout(self._timeout_s):
                await self._turn.acquire()
        except TimeoutError:
            return Delivery(b"too many spectra are waiting to be drawn; try again", "failed")
        # A client that leaves gives up its place in the queue, but a begun exchange must end, or
        # the next client would get this one's answer.
        self._exchange = asyncio.create_task(self._guarded(order))
        self._exchange.add_done_callback(lambda _: self._turn.release())
        return await asyncio.shield(self._exchange)

    async def close(self) -> None:
        if self._exchange and self._exchange.cancel():
            await asyncio.wait([self._exchange])
        await self._end_process()

    async def _guarded(self, order: Order) -> Delivery:
        limit_s = self._timeout_s * len(order.seqs)
        try:
            async with asyncio.timeout(limit_s):
                return await self._ask(order)
        except TimeoutError:
            reason = f"the analysis took more than {limit_s:g} s"
        except (OSError, asyncio.IncompleteReadError):
            reason = "the drawing process ended; try again"
        log.warning("a spectrum was not drawn", results=order.seqs, reason=reason)
        await self._end_process()
        return Delivery(reason.encode(), "failed")

    async def _ask(self, order: Order) -> Delivery:
        if self._process is None or self._process.returncode is not None:
            self._process = await asyncio.create_subprocess_exec(
                *child_command("daemon.web.drawing_process", str(self._state)),
                stdin=PIPE,
                stdout=PIPE,
                env=child_environment(),
                start_new_session=True,
            )
        orders, deliveries = self._process.stdin, self._process.stdout
        assert orders is not None
        assert deliveries is not None
        orders.write(framed(order))
        (size,) = LENGTH.unpack(await deliveries.readexactly(LENGTH.size))
        return msgspec.msgpack.decode(await deliveries.readexactly(size), type=Delivery)

    async def _end_process(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            await process.communicate()


DRAWER = web.AppKey("drawer", Drawer)
