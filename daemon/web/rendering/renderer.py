"""The server's handle on the rendering process, which keeps browsing away from acquisition."""

import asyncio
from asyncio.subprocess import PIPE, Process
from contextlib import suppress
from pathlib import Path

import msgspec
from aiohttp import web

from daemon.system.children import adopt, child_command, child_options
from daemon.system.logs import log
from daemon.web.rendering.messages import LENGTH, RenderRequest, RenderResponse, framed
from daemon.web.replies import problem

TIMEOUT_S = 60.0  # for each result of a request, and as long again for its turn
REFUSALS: dict[str, type[web.HTTPError]] = {
    "invalid": web.HTTPBadRequest,
    "gone": web.HTTPGone,
    "failed": web.HTTPServiceUnavailable,
}


class Renderer:
    """Starts the process at the first request, and again after it has died or hung."""

    def __init__(self, state: Path, timeout_s: float = TIMEOUT_S) -> None:
        self._state, self._timeout_s = state, timeout_s
        self._turn = asyncio.Lock()
        self._process: Process | None = None
        self._exchange: asyncio.Task[RenderResponse] | None = None

    async def render(self, request: RenderRequest) -> RenderResponse:
        """Wait for a turn, and have the request rendered. A timeout or a crash is a refusal."""
        try:
            async with asyncio.timeout(self._timeout_s):
                await self._turn.acquire()
        except TimeoutError:
            return RenderResponse(b"too many spectra are waiting to be drawn; try again", "failed")
        # A client that leaves gives up its place in the queue, but a begun exchange must end, or
        # the next client would get this one's answer.
        self._exchange = asyncio.create_task(self._guarded(request))
        self._exchange.add_done_callback(lambda _: self._turn.release())
        return await asyncio.shield(self._exchange)

    async def body_of(self, request: RenderRequest) -> bytes:
        """What `render` gives. A refusal is raised as an HTTP error."""
        response = await self.render(request)
        if response.refusal:
            raise problem(REFUSALS[response.refusal], response.body.decode())
        return response.body

    async def close(self) -> None:
        """Give up the request in hand, and end the process."""
        if self._exchange and self._exchange.cancel():
            await asyncio.wait([self._exchange])
        await self._end_process()

    async def _guarded(self, request: RenderRequest) -> RenderResponse:
        limit_s = self._timeout_s * (1 if request.view == "trend" else len(request.seqs))
        try:
            async with asyncio.timeout(limit_s):
                return await self._ask(request)
        except TimeoutError:
            reason = f"the analysis took more than {limit_s:g} s"
        except (OSError, asyncio.IncompleteReadError):
            reason = "the rendering process ended; try again"
        log.warning("a spectrum was not drawn", results=request.seqs, reason=reason)
        await self._end_process()
        return RenderResponse(reason.encode(), "failed")

    async def _ask(self, request: RenderRequest) -> RenderResponse:
        if self._process is None or self._process.returncode is not None:
            self._process = await asyncio.create_subprocess_exec(
                *child_command("daemon.web.rendering.process", str(self._state)),
                stdin=PIPE,
                stdout=PIPE,
                **child_options(),
            )
            adopt(self._process.pid)
        stdin, stdout = self._process.stdin, self._process.stdout
        assert stdin is not None
        assert stdout is not None
        stdin.write(framed(request))
        (size,) = LENGTH.unpack(await stdout.readexactly(LENGTH.size))
        return msgspec.msgpack.decode(await stdout.readexactly(size), type=RenderResponse)

    async def _end_process(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            await process.communicate()


RENDERER = web.AppKey("renderer", Renderer)
