"""The plate sheets that have been read and their faults, and a template to fill in."""

import asyncio

from aiohttp import web
from markupsafe import Markup

from daemon.store.alerts import iso
from daemon.store.sheets import SheetSummary
from daemon.web.context import CONTEXT, WebContext
from daemon.web.replies import file_reply, json_reply
from daemon.web.templating import page
from processing.output.export.sheet_template import template_csv, template_xlsx

SHOWN_SHEETS, LISTED_SHEETS = 3, 1000  # on the live page, and for programs
TEMPLATES = {"csv": template_csv, "xlsx": template_xlsx}

routes = web.RouteTableDef()


@routes.get("/api/sheets")
async def sheets(request: web.Request) -> web.Response:
    found = await asyncio.to_thread(_latest, request.app[CONTEXT], LISTED_SHEETS)
    return json_reply({"sheets": [vars(each) | {"read_at": iso(each.read_at)} for each in found]})


@routes.get("/samples.{suffix:csv|xlsx}")
async def template(request: web.Request) -> web.Response:
    suffix = request.match_info["suffix"]
    return file_reply(await asyncio.to_thread(TEMPLATES[suffix]), "samples", suffix)


def sheet_parts(context: WebContext) -> dict[str, Markup]:
    """The live page's parts, by the id of the element that they fill."""
    faulty = _latest(context, SHOWN_SHEETS, faulty=True)
    return {
        "sheet_faults": Markup(page("sheet_fault_list", sheets=faulty)) if faulty else Markup(),
        "sheets": Markup(page("sheet_card", sheets=_latest(context, SHOWN_SHEETS))),
    }


def _latest(context: WebContext, limit: int, faulty: bool = False) -> list[SheetSummary]:
    folders = [each.path for each in context.status.folders]
    return context.journal.sheets.latest(folders, limit, faulty)
