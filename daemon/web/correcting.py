"""The routes that correct a result, and the names that their form completes."""

import asyncio
from functools import lru_cache
from typing import Literal

import msgspec
from aiohttp import web

from daemon.store.browsing import successor_of
from daemon.store.corrections import Corrections, Queued, StoredCorrection
from daemon.store.neighbours import chosen_calibrant
from daemon.store.results import StoredResult
from daemon.web.api import requested_result
from daemon.web.context import CONTEXT, WebContext
from daemon.web.parameters import LARGEST, json_body
from daemon.web.replies import json_reply, problem
from daemon.web.saved_methods import requested_method
from processing.chemistry.catalog import catalog
from processing.errors import SettingsError
from processing.model.keywords import Keywords, correction_changes, keywords_of
from processing.model.layers import with_changes

routes = web.RouteTableDef()


class NewCorrection(msgspec.Struct, forbid_unknown_fields=True):
    """The body of a correction.

    The keywords of the saved `method`, and then `changes`, are laid over those of the correction
    in force, unless they are to `replace` it.
    """

    changes: Keywords = {}
    scope: Literal["result", "sample"] = "result"
    method: str | None = None
    replace: bool = False


@routes.post("/api/results/{seq}/corrections")
async def correct(request: web.Request) -> web.Response:
    context, stored = request.app[CONTEXT], await requested_result(request)
    wanted = await json_body(request, NewCorrection)
    if wanted.method:
        wanted.changes = (
            keywords_of(await requested_method(request, wanted.method)) | wanted.changes
        )
    queued = await asyncio.to_thread(_correct, context, stored, wanted)
    context.wake()
    return json_reply(queued, 202)


def _correct(context: WebContext, stored: StoredResult, wanted: NewCorrection) -> Queued:
    journal, source = context.journal, stored.result.source
    corrections = Corrections(journal)
    earlier = None if wanted.replace else corrections.in_force(stored)
    changes = (earlier.changes if earlier else {}) | wanted.changes
    if not (changes or wanted.replace):
        raise SettingsError("nothing is changed; fill in what the answer should be")
    if wanted.scope == "sample" and source.sample is None:
        raise SettingsError("this spectrum has no sample name, so it has no other spots")
    with_changes(context.config.plan.method_for(source), correction_changes(changes))
    calibrant = earlier.calibrant if earlier else None
    if "calibrant" in wanted.changes:
        seq = wanted.changes["calibrant"]
        if seq is not None and (type(seq) is not int or not 0 < seq <= LARGEST):
            raise SettingsError("calibrant: must be the number of a result")
        calibrant = chosen_calibrant(journal.results, seq, stored) if seq else None
    new = StoredCorrection(seq=stored.seq, scope=wanted.scope, changes=changes, calibrant=calibrant)
    # The lock keeps pruning from coming between the look at a copy and its job.
    with journal.acquisitions.lock, journal.database.transaction():
        if not journal.results.is_current(stored.seq):
            raise problem(
                web.HTTPConflict,
                f"result {stored.seq} has been replaced; correct the newest result of its file",
            )
        if journal.acquisitions.size_of(stored.origin.fingerprint) is None:
            raise problem(
                web.HTTPGone, f"{source.path}: no copy of it is kept; drop the file on the page"
            )
        return corrections.add(stored, new)


@routes.get("/api/results/{seq}/corrections")
async def progress(request: web.Request) -> web.Response:
    journal, stored = request.app[CONTEXT].journal, await requested_result(request)

    def look() -> dict[str, object]:
        corrections = Corrections(journal)
        return {
            "waiting": corrections.is_waiting(stored),  # first, so that the successor is the last
            "successor": successor_of(journal.results, stored),
            "applied": corrections.get(stored.result.correction),
            "in_force": corrections.in_force(stored),
        }

    return json_reply(await asyncio.to_thread(look))


@routes.get("/api/library")
async def library(request: web.Request) -> web.Response:
    method = request.app[CONTEXT].config.method
    own = (tuple(each.items()) for each in (method.repeat_units, method.end_group_names))
    return json_reply({"entries": await asyncio.to_thread(_entries, *own)})


@lru_cache(maxsize=1)
def _entries(units: tuple[tuple[str, str], ...], ends: tuple[tuple[str, str], ...]) -> msgspec.Raw:
    return msgspec.Raw(msgspec.json.encode(catalog(dict(units), dict(ends))))
