"""The routes that save a result's method under a name, and give it as a method file."""

import asyncio
from typing import Annotated
from urllib.parse import quote

import msgspec
from aiohttp import web

from daemon.store.saved_methods import save_method, saved_method
from daemon.web.api import stored_result
from daemon.web.context import CONTEXT
from daemon.web.parameters import LARGEST, json_body
from daemon.web.replies import json_reply, problem
from processing.model.method import Method
from processing.output.export.method import method_toml

routes = web.RouteTableDef()


class NewMethod(msgspec.Struct, forbid_unknown_fields=True):
    """The body of `POST /api/methods`: a name for the method of result `seq`."""

    name: str
    seq: Annotated[int, msgspec.Meta(ge=1, le=LARGEST)]
    overwrite: bool = False


@routes.post("/api/methods")
async def save(request: web.Request) -> web.Response:
    wanted, journal = await json_body(request, NewMethod), request.app[CONTEXT].journal
    used, name = (await stored_result(request, wanted.seq)).result.method, wanted.name.strip()
    if (method := await asyncio.to_thread(journal.results.method, used)) is None:
        raise problem(web.HTTPGone, f"the method of result {wanted.seq} is not in the store")
    if not await asyncio.to_thread(save_method, journal.database, name, method, wanted.overwrite):
        raise problem(web.HTTPConflict, f"another method is saved as {name}")
    return json_reply({"name": name, "file": f"/api/methods/{quote(name)}.toml"}, 201)


@routes.get("/api/methods/{name}.toml")
async def method_file(request: web.Request) -> web.Response:
    method = await requested_method(request, request.match_info["name"])
    return web.Response(
        text=method_toml(method),
        content_type="application/toml",
        headers={"Content-Disposition": f"attachment; filename*=UTF-8''{quote(method.name)}.toml"},
    )


async def requested_method(request: web.Request, name: str) -> Method:
    """The method that was saved under this name. Raises a 404 if there is none."""
    method = await asyncio.to_thread(saved_method, request.app[CONTEXT].journal.database, name)
    if method is None:
        raise problem(web.HTTPNotFound, f"no method is saved as {name}")
    return method
