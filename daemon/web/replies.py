"""Reading parameters and writing JSON, the same way in every route."""

import re
from collections.abc import Mapping

import msgspec
from aiohttp import web

LARGEST = 2**63 - 1


def json_reply(value: object, status: int = 200) -> web.Response:
    return web.Response(
        body=msgspec.json.encode(value), status=status, content_type="application/json"
    )


def problem(kind: type[web.HTTPError], reason: str) -> web.HTTPError:
    return kind(
        text=msgspec.json.encode({"error": reason}).decode(), content_type="application/json"
    )


def whole_number(values: Mapping[str, str], name: str, default: int, minimum: int = 0) -> int:
    text = values.get(name, str(default))
    if not re.fullmatch(r"[0-9]{1,30}", text) or int(text) < minimum:
        raise problem(web.HTTPBadRequest, f"{name} must be a whole number, {minimum} or more")
    return min(int(text), LARGEST)
