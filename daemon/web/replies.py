"""Answering with JSON or a file. A refusal is JSON too."""

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from daemon.store.errors import StoreError
from processing.errors import SettingsError

RETRY_AFTER_S = 5
FILE_TYPES = {
    "csv": "text/csv",
    "mzML": "application/xml",
    "pdf": "application/pdf",
    "png": "image/png",
    "svg": "image/svg+xml",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def json_reply(value: object, status: int = 200) -> web.Response:
    """A response with this value as JSON."""
    return web.Response(
        body=msgspec.json.encode(value), status=status, content_type="application/json"
    )


def file_reply(body: bytes, stem: str, suffix: str) -> web.Response:
    """A response that a browser saves as `stem.suffix`. The `stem` is never a user's text."""
    disposition = f'attachment; filename="{stem}.{suffix}"'
    return web.Response(
        body=body, content_type=FILE_TYPES[suffix], headers={"Content-Disposition": disposition}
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
