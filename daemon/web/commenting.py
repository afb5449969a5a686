"""The routes that comment on a result, and accept or reject it."""

import asyncio

from aiohttp import web

from daemon.store.comments import NewComment, add_comment, comments_on
from daemon.web.api import requested_result
from daemon.web.context import CONTEXT
from daemon.web.parameters import json_body
from daemon.web.replies import json_reply

routes = web.RouteTableDef()


@routes.get("/api/results/{seq}/comments")
async def list_comments(request: web.Request) -> web.Response:
    database, stored = request.app[CONTEXT].journal.database, await requested_result(request)
    found = await asyncio.to_thread(comments_on, database, stored)
    return json_reply({"review": stored.review, "comments": found})


@routes.post("/api/results/{seq}/comments")
async def comment(request: web.Request) -> web.Response:
    database, stored = request.app[CONTEXT].journal.database, await requested_result(request)
    new = await json_body(request, NewComment)
    return json_reply(await asyncio.to_thread(add_comment, database, stored.seq, new), 201)
