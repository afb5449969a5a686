"""What a channel is told beyond the alert itself: why spots failed, and where to look."""

import socket

from msgspec.structs import asdict

from daemon.alerts.conditions import Condition, spot_name
from daemon.settings.addresses import split_address
from daemon.settings.schema import Settings
from daemon.store.alerts import Alert, Message
from daemon.store.results import Results

MAX_REASONS = 3  # a message must fit a chat
MAX_REASON_LENGTH = 400
EVERY_INTERFACE = ("0.0.0.0", "::", "*")


def dashboard_url(settings: Settings, local_url: str) -> str:
    """Where a message's reader finds the pages. `local_url` reaches them from this machine."""
    if settings.alerts.dashboard_url:
        return settings.alerts.dashboard_url.rstrip("/")
    if split_address(settings.listen)[0] in EVERY_INTERFACE:
        return f"http://{socket.gethostname()}:{local_url.rpartition(':')[2]}"
    return local_url


def message_for(alert: Alert, condition: Condition | None, results: Results, url: str) -> Message:
    """The alert with its reasons, and a link below `url`. A resolved one has no `condition`.

    A reason is a finding that failed a spot, each check with the latest spot that it failed.
    """
    reasons: dict[str, str] = {}
    for stored in filter(None, map(results.get, condition.failed if condition else ())):
        result = stored.result
        name = spot_name(result.source.sample, result.source.spot)
        for finding in result.qc.findings:
            if finding.level != "warn":
                reasons.setdefault(finding.check, _shortened(f"{name}: {finding.message}"))
    return Message(
        **asdict(alert),
        reasons=tuple(reasons.values())[:MAX_REASONS],
        link=url + (condition.page if condition else "/"),
    )


def _shortened(text: str) -> str:
    """Cut in the middle, since a reason ends with its remedy."""
    half = MAX_REASON_LENGTH // 2
    return text if len(text) <= MAX_REASON_LENGTH else f"{text[:half]} ... {text[-half:]}"
