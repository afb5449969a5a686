"""The routes across results: the filtered list and its downloads."""

import asyncio
import time
from contextlib import suppress
from itertools import islice
from urllib.parse import urlencode

from aiohttp import web

from daemon.store.browsing import BATCH, all_matching, count_matching, method_names, page_of
from daemon.web.compare import MAX_OVERLAID
from daemon.web.context import CONTEXT
from daemon.web.html_replies import html_reply
from daemon.web.parameters import FILTER_KEYS, LARGEST, history_filter, whole_number
from daemon.web.replies import json_reply
from daemon.web.templating import page
from processing.output.export.results import result_schema, results_csv, results_jsonl

PAGE_ROWS = 50
EXPORTS = {"csv": (results_csv, "text/csv"), "jsonl": (results_jsonl, "application/x-ndjson")}

routes = web.RouteTableDef()


@routes.get("/history")
async def history(request: web.Request) -> web.Response:
    results, wanted = request.app[CONTEXT].journal.results, history_filter(request.query)
    before = whole_number(request.query, "before", LARGEST)
    form = {key: request.query.get(key, "") for key in FILTER_KEYS}

    def render() -> str:
        found = page_of(results, wanted, before, PAGE_ROWS + 1)
        is_all = before == LARGEST and len(found) <= PAGE_ROWS
        return page(
            "history",
            form=form,
            query=urlencode({key: value for key, value in form.items() if value}),
            methods=method_names(results),
            count=len(found) if is_all else count_matching(results, wanted),
            results=[each.dated for each in found[:PAGE_ROWS]],
            reviews={each.seq: each.review for each in found},
            is_first=before == LARGEST,
            has_older=len(found) > PAGE_ROWS,
            max_overlaid=MAX_OVERLAID,
        )

    return html_reply(await asyncio.to_thread(render))


@routes.get("/history.{suffix:csv|jsonl}", allow_head=False)
async def download(request: web.Request) -> web.StreamResponse:
    suffix = request.match_info["suffix"]
    export, content_type = EXPORTS[suffix]
    wanted = history_filter(request.query)
    lines = export(all_matching(request.app[CONTEXT].journal.results, wanted))
    response = web.StreamResponse(
        headers={
            "Content-Type": f"{content_type}; charset=utf-8",
            "Content-Disposition": f'attachment; filename="results.{suffix}"',
        }
    )
    await response.prepare(request)
    with suppress(ConnectionError):
        began = time.monotonic()
        while text := await asyncio.to_thread(lambda: "".join(islice(lines, BATCH))):
            # Rest as long as it took, since the main loop needs the same interpreter lock.
            await asyncio.sleep(time.monotonic() - began)
            await response.write(text.encode())
            began = time.monotonic()
    return response


@routes.get("/api/schema")
async def schema(request: web.Request) -> web.Response:
    return json_reply(result_schema())
