"""Answering with JSON, also when the answer is a refusal."""

import msgspec
from aiohttp import web


def json_reply(value: object, status: int = 200) -> web.Response:
    return web.Response(
        body=msgspec.json.encode(value), status=status, content_type="application/json"
    )


def problem(kind: type[web.HTTPError], reason: str) -> web.HTTPError:
    return kind(
        text=msgspec.json.encode({"error": reason}).decode(), content_type="application/json"
    )
