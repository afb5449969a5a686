"""The routes that take a file, and say what has become of it."""

import asyncio

from aiohttp import web
from msgspec.structs import replace

from daemon.store.saved_methods import saved_method_names
from daemon.store.space import BYTES_PER_MB
from daemon.store.uploads import (
    UploadedSheet,
    add_sheet,
    add_upload,
    file_name,
    find_upload,
    sheet_path,
)
from daemon.watch.workbook_process import cells_from_child
from daemon.web.context import CONTEXT, WebContext
from daemon.web.parameters import finite_number, whole_number
from daemon.web.replies import json_reply, problem
from daemon.web.saved_methods import requested_method
from processing.errors import SettingsError, UnreadableError
from processing.formats.archive import enclosed_sheet
from processing.formats.plate_sheet.reader import MAX_SHEET_BYTES, read_plate_sheet
from processing.formats.registry import MEMBER_CHOICE
from processing.formats.zipped import is_zip
from processing.model.keywords import keywords_of
from processing.output.sheet_notes import fault_line

AT_ONCE = 4  # uploads, each of which is held in memory
SILENCE_S = 30.0  # after which a client gives up its place among those
TURNS = web.AppKey("upload_turns", asyncio.Semaphore)

routes = web.RouteTableDef()


@routes.post("/api/uploads")
async def upload(request: web.Request) -> web.Response:
    context, query = request.app[CONTEXT], request.query
    name = file_name(query.get("name", ""))
    modified_at = finite_number(query, "modified") if query.get("modified") else None
    if modified_at is not None and modified_at <= 0:  # a clock that was never set
        modified_at = None
    method = await requested_method(request, query["method"]) if query.get("method") else None
    sheet = file_name(query["sheet"]) if query.get("sheet") else None
    async with request.app[TURNS]:
        data = await _body(request, name)
        floor_bytes = context.config.settings.storage.min_free_mb * BYTES_PER_MB
        if 0 < context.status.free_bytes < floor_bytes + len(data):
            raise problem(
                web.HTTPInsufficientStorage,
                f"{name}: the disk of the state folder has no room for it; free some space",
            )
        enclosed = await asyncio.to_thread(_keep_enclosed_sheet, context, name, data)
        if enclosed and enclosed.sheet:
            sheet = enclosed.sheet  # as in a folder, the nearest wins
        changes = keywords_of(method) if method else {}
        number = await asyncio.to_thread(
            add_upload, context.journal, name, data, modified_at, changes, sheet
        )
    context.wake()
    found = await asyncio.to_thread(find_upload, context.journal, number)
    reply = json_reply(found and replace(found, enclosed_sheet=enclosed), 202)
    reply.headers["Location"] = f"/api/uploads/{number}"
    return reply


@routes.post("/api/sheets")
async def upload_sheet(request: web.Request) -> web.Response:
    context, name = request.app[CONTEXT], file_name(request.query.get("name", ""))
    async with request.app[TURNS]:
        data = await _body(request, name)
        return json_reply(await asyncio.to_thread(_keep_sheet, context, name, data), 201)


def _keep_sheet(context: WebContext, name: str, data: bytes) -> UploadedSheet:
    if (sheet := read_plate_sheet(sheet_path(name, data), data, cells_from_child)) is None:
        raise SettingsError(f"{name} is a spectrum; give it another name")
    faults = context.config.plan.sheet_faults(sheet)
    known_as = add_sheet(context.journal, sheet, faults)
    return UploadedSheet(known_as, len(sheet.rows), [fault_line(name, each) for each in faults])


def _keep_enclosed_sheet(context: WebContext, name: str, data: bytes) -> UploadedSheet | None:
    """That of a zip file, if it has one. One that cannot be used has a fault and no name."""
    try:
        found = enclosed_sheet(data, MEMBER_CHOICE, MAX_SHEET_BYTES + 1) if is_zip(data) else None
        return _keep_sheet(context, *found) if found else None
    except (SettingsError, UnreadableError) as error:
        return UploadedSheet("", 0, [f"{name}: no plate sheet in it is used: {error}"])


@routes.get("/api/uploads")
async def terms(request: web.Request) -> web.Response:
    context = request.app[CONTEXT]
    methods = await asyncio.to_thread(saved_method_names, context.journal.database)
    limit_mb = context.config.settings.storage.max_upload_mb
    return json_reply({"max_upload_mb": limit_mb, "methods": methods})


@routes.get("/api/uploads/{id}")
async def progress(request: web.Request) -> web.Response:
    number = whole_number(request.match_info, "id", 0)
    found = await asyncio.to_thread(find_upload, request.app[CONTEXT].journal, number)
    if found is None:
        raise problem(web.HTTPNotFound, f"there is no upload {number}")
    return json_reply(found)


async def _body(request: web.Request, name: str) -> bytes:
    """The whole body. The limit is on the bytes that arrive, whatever the headers promise."""
    limit_mb = request.app[CONTEXT].config.settings.storage.max_upload_mb
    pieces: list[bytes] = []
    size = 0
    while max(size, request.content_length or 0) <= limit_mb * BYTES_PER_MB:
        try:
            async with asyncio.timeout(SILENCE_S):
                piece = await request.content.readany()
        except (TimeoutError, web.RequestPayloadError) as error:
            raise problem(web.HTTPBadRequest, f"{name} did not arrive whole; try again") from error
        if not piece:
            if not size:
                raise problem(web.HTTPBadRequest, f"{name} is empty")
            return b"".join(pieces)
        pieces.append(piece)
        size += len(piece)
    raise problem(
        _TooLarge,
        f"{name} is larger than the limit of {limit_mb:g} MB; "
        "put it in a watched folder, or raise storage.max_upload_mb",
    )


class _TooLarge(web.HTTPClientError):
    """aiohttp's own 413 takes other arguments than its other errors."""

    status_code = 413
