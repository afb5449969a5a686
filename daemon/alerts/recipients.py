"""Split an Apprise URL into its recipients, since Apprise reports only whether all were reached."""

import hashlib
import logging
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import apprise

TARGET_LISTS = ("targets", "channels", "topics")  # where Apprise's services keep their recipients
MAIL_PROTOCOL = "mailto"


@dataclass(frozen=True)
class Recipient:
    """One target of the `service`-th URL of a channel, or that URL as a whole.

    `settings` narrows Apprise's service to it. `key` is made from the target alone, so it outlasts
    a new password or server. `address` is set for e-mail only; another target may be a secret.
    """

    key: str
    service: int
    settings: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    address: str | None = None


def recipients_of(url: str) -> tuple[Recipient, ...]:
    """Each recipient once, in a steady order. There are none if Apprise does not know the URL."""
    found: dict[str, Recipient] = {}
    for number, service in enumerate(_services(url)):
        for target, settings, address in _targets(service):
            key = hashlib.sha256(f"{service.protocol} {target}".encode()).hexdigest()[:12]
            if key in found and found[key].service != number:
                key = f"{key}-{number}"
            found.setdefault(key, Recipient(key, number, settings, address))
    return tuple(found.values())


def notify(url: str, recipient: Recipient, title: str, body: str, level: str) -> bool:
    """Send plain text to one recipient alone, and return whether the service took it."""
    service = _services(url)[recipient.service]
    for name, value in recipient.settings.items():
        setattr(service, name, value)
    alone = _services(None)
    alone.add(service)
    return bool(alone.notify(body, title, notify_type=level, body_format="text"))


def _targets(service: Any) -> Iterator[tuple[object, dict[str, Any], str | None]]:
    """What identifies each target, the attributes that select it, and its address if it is mail."""
    if service.protocol == MAIL_PROTOCOL and service.targets:
        # A copy goes with the mail to every address, and one refused copy fails them all.
        copies = ((False, each) for each in (*sorted(service.cc), *sorted(service.bcc)))
        for name, address in (*service.targets, *copies):
            yield address, {"targets": [(name, address)], "cc": set(), "bcc": set()}, address
        return
    lists = [
        (name, targets)
        for name in TARGET_LISTS
        if isinstance(targets := vars(service).get(name), list) and targets
    ]
    # A service that counts otherwise has further kinds of target, or sends to all in one request.
    if len(lists) == 1 and len(lists[0][1]) == len(service):
        ((name, targets),) = lists
        yield from ((each, {name: [each]}, None) for each in targets)
    else:
        yield None, {}, None


def _services(url: str | None) -> "apprise.Apprise":
    import apprise  # slow to import, and most daemons never need it

    logging.getLogger("apprise").disabled = True  # it logs parts of the URL
    services = apprise.Apprise(asset=apprise.AppriseAsset(async_mode=False))
    if url and not services.add(url):
        services.clear()
    return services
