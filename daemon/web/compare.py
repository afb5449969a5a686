"""The page that compares results: their spectra, their distributions, or a trend."""

import asyncio
from urllib.parse import urlencode

from aiohttp import web
from markupsafe import Markup

from daemon.web.api import stored_result
from daemon.web.html_replies import html_reply
from daemon.web.parameters import chosen_seqs, one_of
from daemon.web.rendering.messages import RenderRequest
from daemon.web.rendering.renderer import RENDERER
from daemon.web.replies import problem
from daemon.web.templating import page
from processing.output.report.compare.trend import QUANTITIES, sheet_columns, varied_column

MAX_OVERLAID = 8  # as many colours as can be told apart
MAX_IN_TREND = 384  # a full plate
TABS = {"spectrum": "Spectra", "distribution": "Distributions", "trend": "Trend"}

routes = web.RouteTableDef()


@routes.get("/overlay")
async def overlay_page(request: web.Request) -> web.Response:
    query = request.query
    figure = one_of(query, "figure", tuple(TABS))
    seqs = chosen_seqs(request)
    most = MAX_IN_TREND if figure == "trend" else MAX_OVERLAID
    if not 1 <= len(seqs) <= most:
        raise problem(web.HTTPBadRequest, f"choose 1 to {most} results (seq) to compare")
    stored = [await stored_result(request, seq) for seq in seqs]
    results = [each.dated for each in stored]
    columns = sheet_columns(results)
    usual = "fidelity" if any(each.reaction for each in results) else "m_n"
    quantity = one_of(query, "y", tuple(QUANTITIES)) if "y" in query else usual
    column = one_of(query, "x", columns or ["empty"]) if query.get("x") else None
    if "x" not in query:
        column = varied_column(results)
    if figure == "trend":
        wanted = RenderRequest("trend", seqs, quantity, column=column)
    else:
        wanted = RenderRequest("overlay", seqs, figure)
    drawn = Markup((await request.app[RENDERER].body_of(wanted)).decode())
    text = await asyncio.to_thread(
        page,
        "overlay",
        figure=figure,
        drawn=drawn,
        results=results,
        reviews={each.seq: each.review for each in stored},
        tabs=TABS if len(seqs) <= MAX_OVERLAID else {"trend": TABS["trend"]},
        chosen=urlencode([("seq", seq) for seq in seqs]),
        quantities=QUANTITIES,
        quantity=quantity,
        columns=columns,
        column=column,
    )
    return html_reply(text)
