"""The live view, and the server-sent events that keep it current."""

import asyncio
import time
from contextlib import suppress

import msgspec
from aiohttp import web
from markupsafe import Markup

from daemon.store.alerts import Alerts
from daemon.store.browsing import newest, page_of, plate_of
from daemon.store.results import Results
from daemon.store.search import Filter
from daemon.web.compare import MAX_IN_TREND
from daemon.web.context import CONTEXT, WebContext
from daemon.web.html_replies import html_reply
from daemon.web.parameters import LARGEST, whole_number
from daemon.web.plate_sheets import sheet_parts
from daemon.web.templating import fragment, page
from processing.output.report.render import plate_map

STREAM_ROWS = 25
POLL_S = 0.25
HEARTBEAT_S = 1.0
CLOSING = web.AppKey("closing", asyncio.Event)

routes = web.RouteTableDef()


@routes.get("/")
async def live_view(request: web.Request) -> web.Response:
    return html_reply(await asyncio.to_thread(_live_page, request.app[CONTEXT]))


@routes.get("/events", allow_head=False)
async def events(request: web.Request) -> web.StreamResponse:
    context = request.app[CONTEXT]
    last = await asyncio.to_thread(lambda: context.journal.results.last_seq)
    seen = whole_number(request.query, "after", last)
    seen = whole_number(request.headers, "Last-Event-ID", seen)
    response = web.StreamResponse(
        headers={
            "Content-Type": "text/event-stream",
            "Cache-Control": "no-store",
            "X-Accel-Buffering": "no",
        }
    )
    await response.prepare(request)
    with suppress(ConnectionError):
        if seen > last:  # the client knows another store
            await response.write(_event("reset", {}))
            seen = 0
        await _follow(response, context, seen, request.app[CLOSING])
    return response


async def _follow(
    response: web.StreamResponse, context: WebContext, seen: int, closing: asyncio.Event
) -> None:
    """Ends when the token changes, so that the client has to present the new one."""
    token, announced, beat_at = context.token, None, 0.0
    while not closing.is_set() and context.token == token:
        if context.status.last_seq != announced:
            announced = context.status.last_seq
            news, seen = await asyncio.to_thread(_news, context.journal.results, seen)
            await response.write(news)
        if time.monotonic() >= beat_at:
            beat_at = time.monotonic() + HEARTBEAT_S
            await response.write(_event("status", await asyncio.to_thread(_state, context)))
        await asyncio.sleep(POLL_S)


def _live_page(context: WebContext) -> str:
    results = context.journal.results
    recent = page_of(results, Filter(), LARGEST, STREAM_ROWS)
    return page(
        "live",
        parts=_overview(results) | _state(context),
        recent=[each.dated for each in recent],
        reviews={each.seq: each.review for each in recent},
        after=recent[0].seq if recent else 0,
        stream_rows=STREAM_ROWS,
    )


def _news(results: Results, seen: int) -> tuple[bytes, int]:
    """The events for what came after `seen`, as far as the page has room, and the last number."""
    fresh = results.select("seq > ? ORDER BY seq DESC LIMIT ?", seen, STREAM_ROWS)
    rows = (
        _event("result", {"row": fragment("row", each.dated, review=each.review)}, each.seq)
        for each in fresh[::-1]
    )
    overview = _event("overview", _overview(results))
    return b"".join((*rows, overview)), fresh[0].seq if fresh else seen


def _overview(results: Results) -> dict[str, Markup]:
    """Fragments by the id of the element that they fill."""
    latest = newest(results)
    spots = plate_of(results, latest) if latest else []
    drawn = plate_map(spots, lambda result: f"/results/{result.seq}") if spots else None
    return {
        "newest": fragment("newest", latest.dated, latest.review) if latest else Markup(),
        "plate": fragment("plate", drawn, spots[-MAX_IN_TREND:]),
    }


def _state(context: WebContext) -> dict[str, Markup]:
    status, firing = context.status, Alerts(context.journal.database).firing()
    is_empty = not context.journal.results.last_seq
    return {
        "problems": fragment(
            "problems", ["the main loop has stalled"] if context.is_stalled else status.problems
        ),
        "welcome": fragment("welcome", status.folders) if is_empty else Markup(),
        "alerts": fragment("alerts", [each.alert for each in firing]),
        "daemon": fragment("daemon", status),
        **sheet_parts(context),
    }


def _event(name: str, parts: dict[str, Markup], number: int | None = None) -> bytes:
    data = msgspec.json.encode(parts, enc_hook=str.__str__)
    numbered = "" if number is None else f"id: {number}\n"
    return f"event: {name}\n{numbered}data: ".encode() + data + b"\n\n"
