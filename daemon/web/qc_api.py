"""The routes for alerts, control charts and replicates."""

import asyncio
from typing import Annotated

import msgspec
from aiohttp import web

from daemon.alerts.conditions import KINDS
from daemon.store.alerts import LONGEST_SILENCE_S, Alerts
from daemon.store.standards import load_standard, replicates_of, standard_names
from daemon.web.context import CONTEXT
from daemon.web.parameters import json_body, whole_number
from daemon.web.replies import json_reply, problem

routes = web.RouteTableDef()


class Silence(msgspec.Struct, forbid_unknown_fields=True):
    """The body of `POST /api/silences`."""

    duration_s: Annotated[float, msgspec.Meta(ge=0, le=LONGEST_SILENCE_S)]
    kind: str = "all"


def _alerts(request: web.Request) -> Alerts:
    return Alerts(request.app[CONTEXT].journal.database)


@routes.get("/api/alerts")
async def list_alerts(request: web.Request) -> web.Response:
    return json_reply(await asyncio.to_thread(_alerts(request).overview))


@routes.post("/api/alerts/{id}/acknowledge")
async def acknowledge(request: web.Request) -> web.Response:
    number = whole_number(request.match_info, "id", 0)
    alert = await asyncio.to_thread(_alerts(request).acknowledge, number)
    if alert is None:
        raise problem(web.HTTPNotFound, f"there is no alert {number}")
    return json_reply(alert)


@routes.post("/api/silences")
async def silence(request: web.Request) -> web.Response:
    wanted = await json_body(request, Silence)
    if wanted.kind not in ("all", *KINDS):
        raise problem(web.HTTPBadRequest, f"kind must be all or one of {', '.join(KINDS)}")
    await asyncio.to_thread(_alerts(request).silence, wanted.kind, wanted.duration_s)
    return json_reply(await asyncio.to_thread(_alerts(request).overview))


@routes.get("/api/standards")
async def standards(request: web.Request) -> web.Response:
    results = request.app[CONTEXT].journal.results
    found = await asyncio.to_thread(
        lambda: [load_standard(results, name) for name in standard_names(results)]
    )
    return json_reply({"standards": [each for each in found if each]})


@routes.get("/api/replicates")
async def replicates(request: web.Request) -> web.Response:
    if "sample" not in request.query:
        raise problem(web.HTTPBadRequest, "sample is required")
    results = request.app[CONTEXT].journal.results
    found = await asyncio.to_thread(replicates_of, results, request.query["sample"])
    return json_reply({"replicates": found})
