"""The ways of telling someone. A URL may hold a secret, so none appears in any message."""

import os
import urllib.error
import urllib.request
from dataclasses import dataclass, field
from functools import cached_property
from http.client import HTTPException
from pathlib import Path
from typing import Literal

import msgspec

from daemon.alerts.conditions import KINDS
from daemon.alerts.owners import SUBJECT, subject_of
from daemon.alerts.recipients import Recipient, notify, recipients_of
from daemon.settings.config import Config, read_secret
from daemon.settings.schema import Notify
from daemon.store.alerts import Alert, Message
from processing.errors import ServiceError, SettingsError
from processing.model.text import printable

TIMEOUT_S = 10.0
# Chat programs read these as links, mentions or code, and a sample's name must stay plain text.
DISARMED = str.maketrans("<>[]`@*", "\u2039\u203a()'\uff20\u2217")


class _NoRedirect(urllib.request.HTTPRedirectHandler):
    """A redirect would turn the POST into an empty GET, and count as delivered."""

    def redirect_request(self, *arguments: object, **options: object) -> None:
        return None


@dataclass(frozen=True)
class Channel:
    """One `[[notify]]` table with its secrets read. `kinds` limits the alerts that it gets.

    With `owners` it hears of their failed spots alone, and of the other `kinds` that it lists.
    """

    name: str
    kind: Literal["webhook", "apprise"]
    url: str = field(repr=False)
    token: str | None = field(default=None, repr=False)
    kinds: tuple[str, ...] = ()
    owners: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.kind == "apprise":
            if not self.recipients:
                raise SettingsError(f"notify {self.name!r}: Apprise does not understand its URL")
        elif not (
            self.url.startswith(("http://", "https://"))
            and self.url.isascii()
            and self.url.isprintable()
        ):
            raise SettingsError(
                f"notify {self.name!r}: its URL must begin with http:// or https://"
            )

    @cached_property
    def recipients(self) -> tuple[Recipient, ...]:
        """All who are told through it, each apart from the others. A webhook is one."""
        return recipients_of(self.url) if self.kind == "apprise" else (Recipient("", 0),)

    def queue_of(self, recipient: Recipient) -> str:
        """The name of a recipient's queue in the outbox. A sole one has that of the channel."""
        return self.name if len(self.recipients) == 1 else f"{self.name}/{recipient.key}"

    def heirs_of(self, queue: str) -> list[str]:
        """The queues that take over one from before the list of recipients was changed."""
        return [
            self.queue_of(each)
            for each in self.recipients
            if queue in (self.name, f"{self.name}/{each.key}")
        ]

    def wants(self, alert: Alert) -> bool:
        """Whether this channel is to be notified of alerts of that kind and subject."""
        if alert.kind == "failed_spot" and (self.owners or alert.subject.startswith(SUBJECT)):
            return alert.subject in map(subject_of, self.owners)
        if self.owners:
            return alert.kind in self.kinds
        return not self.kinds or alert.kind in self.kinds

    def send(self, alert: Message, recipient: Recipient) -> None:
        """Deliver the alert once, now. Raises `ServiceError`, with a cause that is safe to log."""
        if self.kind == "webhook":
            self._post(alert)
            return
        title = f"tofwatch {alert.state}: {alert.kind.replace('_', ' ')}"
        level = "failure" if alert.severity == "critical" else "warning"
        if alert.state == "resolved":
            level = "success"
        parts = [printable(each).translate(DISARMED) for each in (alert.summary, *alert.reasons)]
        body = "\n\n".join(filter(None, (*parts, alert.link)))
        if not notify(self.url, recipient, title, body, level):
            raise ServiceError("the service did not accept the message")

    def _post(self, alert: Message) -> None:
        headers = {"Content-Type": "application/json"} | (
            {"Authorization": f"Bearer {self.token}"} if self.token else {}
        )
        try:
            request = urllib.request.Request(self.url, msgspec.json.encode(alert), headers)
            urllib.request.build_opener(_NoRedirect).open(request, timeout=TIMEOUT_S).close()
        except urllib.error.HTTPError as error:
            raise ServiceError(f"the server answered {error.code}") from None
        except (OSError, HTTPException, ValueError) as error:
            cause = getattr(error, "reason", error)
            raise ServiceError(getattr(cause, "strerror", None) or type(cause).__name__) from None


def load_channels(config: Config) -> tuple[Channel, ...]:
    """The channels of the `[[notify]]` tables. Raises `SettingsError` if a secret is missing.

    It is no part of `load_config`, so that commands which notify nobody need no secrets.
    """
    return tuple(map(_channel, config.settings.notify))


def _channel(settings: Notify) -> Channel:
    where = f"notify {settings.name!r}"

    def secret(key: str, variable: str | None, file: str | None) -> str | None:
        if variable and not os.environ.get(variable):
            raise SettingsError(f"{where}: {key}_env: the environment has no {variable}")
        if variable:
            return os.environ[variable].strip()
        return read_secret(Path(file), f"{where}: {key}_file") if file else None

    if (url := secret("url", settings.url_env, settings.url_file)) is None:
        raise SettingsError(f"{where}: it needs url_env or url_file")
    if unknown := set(settings.alerts) - KINDS.keys():
        raise SettingsError(
            f"{where}: alerts: {', '.join(sorted(unknown))} is not one of {', '.join(KINDS)}"
        )
    return Channel(
        settings.name,
        settings.kind,
        url,
        secret("token", settings.token_env, settings.token_file),
        settings.alerts,
        settings.owners,
    )
