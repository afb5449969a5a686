"""Answering with JSON, also when the answer is a refusal."""

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from daemon.store.errors import StoreError
from processing.errors import SettingsError

RETRY_AFTER_S = 5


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


@web.middleware
async def explained_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    """A wrong value is a 400, and a store that is locked or a disk that fails is a 503."""
    try:
        return await handler(request)
    except SettingsError as error:
        raise problem(web.HTTPBadRequest, str(error)) from error
    except ConnectionError:
        raise
    except (StoreError, OSError) as error:
        refusal = problem(web.HTTPServiceUnavailable, str(error))
        refusal.headers["Retry-After"] = str(RETRY_AFTER_S)
        raise refusal from error
