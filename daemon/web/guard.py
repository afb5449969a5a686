"""Who may ask: a token if one is set, and on loopback only under a loopback name."""

import base64
import binascii
import hmac
import re

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from daemon.settings.addresses import is_loopback
from daemon.web.context import CONTEXT
from daemon.web.replies import problem

OPEN_PATHS = {"/healthz", "/readyz"}  # they tell nothing of the samples
# Another site's page can send neither type without asking first, which is never granted.
JSON, BYTES = "application/json", "application/octet-stream"
BODY_TYPES = {"/api/uploads": BYTES, "/api/sheets": BYTES}  # every other change is JSON


def guard(on_loopback: bool) -> Middleware:
    """The middleware that checks Host, token and Origin. `on_loopback` is where we listen."""

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        token = request.app[CONTEXT].token
        # A web page can reach loopback through a name of its own that it points at 127.0.0.1.
        if on_loopback and not _names_loopback(request.headers.get("Host", "")):
            raise problem(
                web.HTTPForbidden, "the Host header must be localhost or a loopback address"
            )
        if (
            token
            and request.path not in OPEN_PATHS
            and not hmac.compare_digest(_presented(request), token.encode())
        ):
            refusal = problem(
                web.HTTPUnauthorized, "send the token as `Authorization: Bearer TOKEN`"
            )
            refusal.headers["WWW-Authenticate"] = (
                'Basic realm="tofwatch: any user name, and the token"'
            )
            raise refusal
        if request.method not in ("GET", "HEAD"):
            if not (on_loopback or token):
                raise problem(web.HTTPForbidden, "off loopback, a change needs a token to be set")
            wanted = BODY_TYPES.get(request.path, JSON)
            if not _is_from_here(request, wanted):
                raise problem(
                    web.HTTPForbidden,
                    f"a change needs Content-Type: {wanted}, and no foreign Origin",
                )
        return await handler(request)

    return check


def _is_from_here(request: web.Request, body_type: str) -> bool:
    """Not by `request.content_type`, which takes a missing header for `BYTES`."""
    stated = request.headers.get("Content-Type", "").partition(";")[0].strip().lower()
    origin = request.headers.get("Origin")
    return stated == body_type and (
        origin is None or origin.partition("://")[2] == request.headers.get("Host")
    )


def _names_loopback(host: str) -> bool:
    return is_loopback(re.sub(r":\d*$", "", host).strip("[]"))


def _presented(request: web.Request) -> bytes:
    """A bearer token, or the password that a browser has asked for."""
    scheme, _, value = request.headers.get("Authorization", "").partition(" ")
    presented = value.strip().encode(errors="replace")
    if scheme.lower() != "basic":
        return presented if scheme.lower() == "bearer" else b""
    try:
        return base64.b64decode(presented).partition(b":")[2]
    except binascii.Error:
        return b""
