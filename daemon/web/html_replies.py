"""Answering with a page, also when the answer is a refusal."""

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from daemon.web.templating import page


def html_reply(text: str, status: int = 200) -> web.Response:
    """A response with this HTML, which a browser must not reuse without asking."""
    return web.Response(
        text=text, status=status, content_type="text/html", headers={"Cache-Control": "no-cache"}
    )


@web.middleware
async def readable_refusals(request: web.Request, handler: Handler) -> web.StreamResponse:
    """A browser gets the reason as a page; programs, and all of /api, keep the JSON."""
    try:
        return await handler(request)
    except web.HTTPError as error:
        if request.path.startswith("/api/") or "text/html" not in request.headers.get("Accept", ""):
            raise
        is_ours = error.content_type == "application/json"
        reason = msgspec.json.decode(error.text or "")["error"] if is_ours else request.path
        return html_reply(page("refusal", heading=error.reason, reason=reason), error.status)
