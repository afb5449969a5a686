import asyncio
from types import SimpleNamespace

import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from daemon.web.context import CONTEXT
from daemon.web.guard import BODY_TYPES, guard
from daemon.web.server import ROUTE_TABLES

TOKEN = "sixteen characters"
WRITING = [route.path for table in ROUTE_TABLES for route in table if route.method == "POST"]


async def statuses(on_loopback, token, headers):
    """What the guard makes of a request to each writing route."""

    async def accept(request):
        return web.Response()

    app = web.Application(middlewares=[guard(on_loopback)])
    app[CONTEXT] = SimpleNamespace(token=token)
    app.add_routes(web.post(path, accept) for path in WRITING)
    async with TestClient(TestServer(app)) as client:
        found = set()
        for path in WRITING:
            kind = BODY_TYPES.get(path, "application/json")
            sent = {
                key: value for key, value in ({"Content-Type": kind} | headers).items() if value
            }
            address = path.format(seq=1, id=1)
            reply = await client.post(address, headers=sent, skip_auto_headers=["Content-Type"])
            found.add(reply.status)
        return found


@pytest.mark.parametrize(
    ("on_loopback", "token", "headers", "status"),
    [
        (True, None, {}, 200),
        (False, TOKEN, {"Authorization": f"Bearer {TOKEN}"}, 200),
        (False, None, {}, 403),
        (True, TOKEN, {}, 401),
        (True, None, {"Origin": "http://elsewhere.example"}, 403),
        (True, None, {"Origin": "null"}, 403),
        (True, None, {"Content-Type": "text/plain"}, 403),
        (True, None, {"Content-Type": None}, 403),
    ],
)
def test_every_writing_route_is_guarded(on_loopback, token, headers, status):
    assert "/api/uploads" in WRITING
    assert asyncio.run(statuses(on_loopback, token, headers)) == {status}
