"""What the main loop shares with the HTTP thread."""

import time
from dataclasses import dataclass, field

from aiohttp import web

from daemon.monitoring.metrics import Metrics
from daemon.monitoring.status import Status
from daemon.store.journal import Journal


@dataclass
class WebContext:
    """The main loop replaces `status` and `token` whole, so a reader needs no lock."""

    journal: Journal
    metrics: Metrics
    status: Status
    token: str | None
    updated_at: float = field(default_factory=time.monotonic)


CONTEXT = web.AppKey("context", WebContext)
