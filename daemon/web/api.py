"""The routes for programs. See docs/interfaces.md."""

import asyncio

import msgspec
from aiohttp import web
from prometheus_client import generate_latest

from daemon.store.results import StoredResult
from daemon.web.context import CONTEXT
from daemon.web.parameters import whole_number
from daemon.web.replies import json_reply, problem

DEFAULT_LIMIT, MAX_LIMIT = 100, 1000
METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"

routes = web.RouteTableDef()


@routes.get("/api/results")
async def results(request: web.Request) -> web.Response:
    after = whole_number(request.query, "after", 0)
    limit = min(whole_number(request.query, "limit", DEFAULT_LIMIT, minimum=1), MAX_LIMIT)
    found = await asyncio.to_thread(request.app[CONTEXT].journal.results.after, after, limit)
    return json_reply({"results": [msgspec.Raw(stored.json) for stored in found]})


@routes.get("/api/results/{seq}")
async def result(request: web.Request) -> web.Response:
    return json_reply(msgspec.Raw((await requested_result(request)).json))


async def requested_result(request: web.Request) -> StoredResult:
    """The result that the route's `{seq}` names. Raises a 400 or a 404."""
    return await stored_result(request, whole_number(request.match_info, "seq", 0))


async def stored_result(request: web.Request, seq: int) -> StoredResult:
    """The result with this number. Raises a 404 if there is none."""
    stored = await asyncio.to_thread(request.app[CONTEXT].journal.results.get, seq)
    if stored is None:
        raise problem(web.HTTPNotFound, f"there is no result {seq}")
    return stored


@routes.get("/api/status")
async def status(request: web.Request) -> web.Response:
    return json_reply(request.app[CONTEXT].status)


@routes.get("/metrics")
async def metrics(request: web.Request) -> web.Response:
    body = generate_latest(request.app[CONTEXT].metrics.registry)
    return web.Response(body=body, headers={"Content-Type": METRICS_TYPE})


@routes.get("/healthz")
async def health(request: web.Request) -> web.Response:
    if request.app[CONTEXT].is_stalled:
        return web.Response(status=503, text="the main loop has stalled\n")
    return web.Response(text="ok\n")


@routes.get("/readyz")
async def readiness(request: web.Request) -> web.Response:
    current = request.app[CONTEXT].status
    if not current.ready:
        return web.Response(status=503, text="; ".join(current.problems) + "\n")
    return web.Response(text="ready\n")
