"""Answering with JSON, also when the answer is a refusal."""

import msgspec
from aiohttp import web


def json_reply(value: object, status: int = 200) -> web.Response:
    """A response with this value as JSON."""
    return web.Response(
        body=msgspec.json.encode(value), status=status, content_type="application/json"
    )


def problem(kind: type[web.HTTPError], reason: str) -> web.HTTPError:
    """An HTTP error to raise, with the body `{"error": reason}`."""
    return kind(
        text=msgspec.json.encode({"error": reason}).decode(), content_type="application/json"
    )
