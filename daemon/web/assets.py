"""Scripts and styles, all from installed packages, and the policy that allows no others."""

import asyncio
import gzip
import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from aiohttp import web

from daemon.web.replies import problem
from processing.output.report.render import ASSETS, asset

SECURITY_HEADERS = {
    # Plotly sets styles inline, and saves a picture by way of data: and blob: addresses.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; connect-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}

routes = web.RouteTableDef()


async def add_security_headers(request: web.Request, response: web.StreamResponse) -> None:
    """Put `SECURITY_HEADERS` on a response that is about to be sent."""
    response.headers.update(SECURITY_HEADERS)


@routes.get("/static/{name:.+}")
async def static(request: web.Request) -> web.Response:
    name = request.match_info["name"]
    if name not in ASSETS and name not in _own_files():
        raise problem(web.HTTPNotFound, f"there is no file {name}")
    plain, packed, tag = await asyncio.to_thread(_load, name)
    headers = {"ETag": tag, "Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
    if request.headers.get("If-None-Match") == tag:
        return web.Response(status=304, headers=headers)
    takes_gzip = "gzip" in request.headers.get("Accept-Encoding", "")
    return web.Response(
        body=packed if takes_gzip else plain,
        content_type="text/css" if name.endswith(".css") else "text/javascript",
        charset="utf-8",
        headers=headers | ({"Content-Encoding": "gzip"} if takes_gzip else {}),
    )


@cache
def _own_files() -> dict[str, Traversable]:
    """The scripts and style sheets below `static/`, by address. A request never makes a path."""
    return dict(_walk(files("daemon.web") / "static", ""))


def _walk(folder: Traversable, prefix: str) -> Iterator[tuple[str, Traversable]]:
    for each in folder.iterdir():
        if each.is_dir():
            yield from _walk(each, f"{prefix}{each.name}/")
        elif each.name.endswith((".js", ".css")):
            yield prefix + each.name, each


@cache
def _load(name: str) -> tuple[bytes, bytes, str]:
    plain = asset(name) if name in ASSETS else _own_files()[name].read_bytes()
    return plain, gzip.compress(plain, 1), f'W/"{hashlib.sha256(plain).hexdigest()[:16]}"'
