"""The routes of what users take away: figures for a paper, the PDF report and the workbook."""

import asyncio
from collections.abc import Sequence

from aiohttp import web

from daemon.store.browsing import matching_seqs
from daemon.web.api import stored_result
from daemon.web.context import CONTEXT
from daemon.web.parameters import chosen_seqs, finite_number, history_filter, whole_number
from daemon.web.rendering.messages import RenderRequest
from daemon.web.rendering.renderer import RENDERER, Renderer
from daemon.web.replies import file_reply, problem
from processing.output.publication import options as choices

# A browser waits for the whole file. These take a few minutes; the commands have no such limit.
MAX_RESULTS = {"pdf": 384, "xlsx": 5000}
COMMANDS = {"pdf": "tofwatch report", "xlsx": "tofwatch export results"}
LONG_JOB = web.AppKey("long_job", asyncio.Lock)  # held while a file of several results is made

routes = web.RouteTableDef()


@routes.get("/figure.{suffix:svg|pdf|png}", allow_head=False)
async def figure(request: web.Request) -> web.Response:
    seqs, suffix = await _chosen(request), request.match_info["suffix"]
    options = _figure_options(request)
    options.require_room_for(len(seqs))
    wanted = RenderRequest("figure", seqs, suffix, options=options)
    return _attachment(await request.app[RENDERER].body_of(wanted), "figure", seqs, suffix)


@routes.get("/results.{suffix:pdf|xlsx}", allow_head=False)
async def chosen_results(request: web.Request) -> web.Response:
    return await _document(request, await _chosen(request))


@routes.get("/history.{suffix:pdf|xlsx}", allow_head=False)
async def matching_results(request: web.Request) -> web.Response:
    results, wanted = request.app[CONTEXT].journal.results, history_filter(request.query)
    most = MAX_RESULTS[request.match_info["suffix"]]
    if not (seqs := await asyncio.to_thread(matching_seqs, results, wanted, most + 1)):
        raise problem(web.HTTPNotFound, "no result matches")
    return await _document(request, tuple(seqs))


async def _chosen(request: web.Request) -> tuple[int, ...]:
    seqs = chosen_seqs(request)
    if not seqs:
        raise problem(web.HTTPBadRequest, "choose one result (seq) or more")
    for seq in seqs:
        await stored_result(request, seq)
    return seqs


def _figure_options(request: web.Request) -> choices.FigureOptions:
    """An empty value, as a form sends it, leaves the default."""
    query = {key: value for key, value in request.query.items() if value.strip()}
    usual = choices.FigureOptions()
    height, low, high = (
        finite_number(query, name) if name in query else None for name in ("height", "low", "high")
    )
    names = tuple(request.query.getall("name", []))
    return choices.FigureOptions(
        width_mm=choices.width_in_mm(query["width"]) if "width" in query else usual.width_mm,
        height_mm=height,
        low=low,
        high=high,
        layout=choices.one_of("layout", query.get("layout", usual.layout), choices.LAYOUTS),
        labels=choices.one_of("labels", query.get("labels", usual.labels), choices.PEAK_LABELS),
        inset=choices.one_of("inset", query.get("inset", "yes"), ("yes", "no")) == "yes",
        names=names if any(names) else (),
        dpi=whole_number(query, "dpi", usual.dpi),
    )


async def _document(request: web.Request, seqs: tuple[int, ...]) -> web.Response:
    suffix = request.match_info["suffix"]
    if len(seqs) > (most := MAX_RESULTS[suffix]):
        advice = f"narrow the filter, or use `{COMMANDS[suffix]}`"
        raise problem(web.HTTPBadRequest, f"this file takes at most {most:,} results; {advice}")
    wanted = RenderRequest("report" if suffix == "pdf" else "workbook", seqs)
    if len(seqs) == 1:
        body = await request.app[RENDERER].body_of(wanted)
    else:
        body = await _rendered_apart(request, wanted)
    return _attachment(body, "report" if suffix == "pdf" else "results", seqs, suffix)


async def _rendered_apart(request: web.Request, wanted: RenderRequest) -> bytes:
    """By a process that lasts as long as the request, so that a plate's report holds up no page."""
    async with request.app[LONG_JOB]:
        renderer = Renderer(request.app[CONTEXT].journal.database.state)
        try:
            return await renderer.body_of(wanted)
        finally:
            await renderer.close()


def _attachment(body: bytes, kind: str, seqs: Sequence[int], suffix: str) -> web.Response:
    numbers = f"{seqs[0]}" if len(seqs) == 1 else f"{min(seqs)}-{max(seqs)}"
    return file_reply(body, f"{kind}-{numbers}", suffix)
