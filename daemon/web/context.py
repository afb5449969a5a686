"""What the main loop shares with the HTTP thread."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from aiohttp import web

from daemon.monitoring.metrics import Metrics
from daemon.monitoring.status import Status
from daemon.settings.config import Config
from daemon.store.journal import Journal

STALLED_S = 30.0  # without a new status from the main loop


@dataclass
class WebContext:
    """The main loop replaces `status`, `token` and `config` whole, so a reader needs no lock.

    `wake` tells it of a new job.
    """

    journal: Journal
    metrics: Metrics
    status: Status
    token: str | None
    config: Config
    wake: Callable[[], None]
    updated_at: float = field(default_factory=time.monotonic)

    @property
    def is_stalled(self) -> bool:
        """Whether the main loop has stopped renewing `status`."""
        return time.monotonic() - self.updated_at > STALLED_S


CONTEXT = web.AppKey("context", WebContext)
