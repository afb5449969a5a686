"""The routes of one result: its page, its zoomed traces, its peaks and its spectrum as a file."""

import asyncio

import msgspec
from aiohttp import web
from markupsafe import Markup

from daemon.store.browsing import successor_of
from daemon.web.api import requested_result
from daemon.web.context import CONTEXT
from daemon.web.forms import forms_of
from daemon.web.html_replies import html_reply
from daemon.web.parameters import finite_number, whole_number
from daemon.web.rendering.messages import RenderRequest
from daemon.web.rendering.renderer import RENDERER
from daemon.web.replies import file_reply, json_reply, problem
from daemon.web.templating import page
from processing.model.result import Result
from processing.output.report.figures import figures
from processing.output.report.render import ResultParts, result_parts

routes = web.RouteTableDef()


@routes.get("/results/{seq}")
async def result_page(request: web.Request) -> web.Response:
    stored = await requested_result(request)
    result, results = stored.result, request.app[CONTEXT].journal.results
    response = await request.app[RENDERER].render(RenderRequest("section", (stored.seq,)))
    if response.refusal:
        section = await asyncio.to_thread(_without_traces, result, response.body.decode())
    else:
        section = ResultParts(*map(Markup, msgspec.json.decode(response.body)))
    successor, last = await asyncio.to_thread(
        lambda: (successor_of(results, stored), results.last_seq)
    )
    forms = await asyncio.to_thread(forms_of, request.app[CONTEXT].journal, stored)
    return html_reply(
        page("result", result=result, forms=forms, section=section, successor=successor, last=last)
    )


def _without_traces(result: Result, reason: str) -> ResultParts:
    caveat = f"The traces could not be drawn: {reason}."
    return result_parts(result, figures(result, None), caveat=caveat, heading="h1")


@routes.get("/results/{seq}/preview")
async def preview(request: web.Request) -> web.Response:
    wanted = RenderRequest("preview", ((await requested_result(request)).seq,))
    return await _html(request, wanted)


@routes.get("/results/{seq}/zoom")
async def zoom(request: web.Request) -> web.Response:
    seq = (await requested_result(request)).seq
    low, high = finite_number(request.query, "low"), finite_number(request.query, "high")
    if low >= high:
        raise problem(web.HTTPBadRequest, "low must be less than high")
    wanted = RenderRequest("zoom", (seq,), request.query.get("figure", ""), low, high)
    return await _json(request, wanted)


@routes.get("/results/{seq}/peak")
async def peak(request: web.Request) -> web.Response:
    seq = (await requested_result(request)).seq
    wanted = RenderRequest("peak", (seq,), low=finite_number(request.query, "mz"))
    return await _html(request, wanted)


@routes.get("/results/{seq}/distance")
async def distance(request: web.Request) -> web.Response:
    seq = (await requested_result(request)).seq
    first, second = (finite_number(request.query, name) for name in ("from", "to"))
    wanted = RenderRequest("distance", (seq,), low=first, high=second)
    return await _html(request, wanted)


@routes.get("/results/{seq}/kendrick")
async def kendrick(request: web.Request) -> web.Response:
    seq, query = (await requested_result(request)).seq, request.query
    divisor = whole_number(query, "divisor", 1, minimum=1)
    wanted = RenderRequest("kendrick", (seq,), base=query.get("base", ""), divisor=divisor)
    return await _json(request, wanted)


@routes.get("/results/{seq}/spectrum.{suffix:csv|mzML}")
async def spectrum_file(request: web.Request) -> web.Response:
    seq, suffix = (await requested_result(request)).seq, request.match_info["suffix"]
    wanted = RenderRequest("csv" if suffix == "csv" else "mzml", (seq,))
    return file_reply(await request.app[RENDERER].body_of(wanted), f"spectrum-{seq}", suffix)


async def _html(request: web.Request, wanted: RenderRequest) -> web.Response:
    return html_reply((await request.app[RENDERER].body_of(wanted)).decode())


async def _json(request: web.Request, wanted: RenderRequest) -> web.Response:
    return json_reply(msgspec.Raw(await request.app[RENDERER].body_of(wanted)))
