"""The ways of telling someone. A URL may hold a secret, so none appears in any message."""

import logging
import os
import urllib.error
import urllib.request
from dataclasses import dataclass, field
from http.client import HTTPException
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import msgspec

from daemon.alerts.conditions import KINDS
from daemon.settings.config import Config, read_secret
from daemon.settings.schema import Notify
from daemon.store.alerts import Alert
from processing.errors import ServiceError, SettingsError
from processing.model.text import printable

if TYPE_CHECKING:
    import apprise

TIMEOUT_S = 10.0
# Chat programs read these as links, mentions or code, and a sample's name must stay plain text.
DISARMED = str.maketrans("<>[]`@*", "\u2039\u203a()'\uff20\u2217")


class _NoRedirect(urllib.request.HTTPRedirectHandler):
    """A redirect would turn the POST into an empty GET, and count as delivered."""

    def redirect_request(self, *arguments: object, **options: object) -> None:
        return None


@dataclass(frozen=True)
class Channel:
    """One `[[notify]]` table with its secrets read. `kinds` limits the alerts that it gets."""

    name: str
    kind: Literal["webhook", "apprise"]
    url: str = field(repr=False)
    token: str | None = field(default=None, repr=False)
    kinds: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.kind == "apprise":
            _apprise(self)
        elif not (
            self.url.startswith(("http://", "https://"))
            and self.url.isascii()
            and self.url.isprintable()
        ):
            raise SettingsError(
                f"notify {self.name!r}: its URL must begin with http:// or https://"
            )

    def wants(self, alert: Alert) -> bool:
        """Whether this channel is to be notified of alerts of that kind."""
        return not self.kinds or alert.kind in self.kinds

    def send(self, alert: Alert) -> None:
        """Deliver the alert once, now. Raises `ServiceError`, with a cause that is safe to log."""
        if self.kind == "webhook":
            self._post(alert)
            return
        title = f"tofwatch {alert.state}: {alert.kind.replace('_', ' ')}"
        level = "failure" if alert.severity == "critical" else "warning"
        if alert.state == "resolved":
            level = "success"
        body = printable(alert.summary).translate(DISARMED)
        if not _apprise(self).notify(body, title, notify_type=level, body_format="text"):
            raise ServiceError("the service did not accept the message")

    def _post(self, alert: Alert) -> None:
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
    )


def _apprise(channel: Channel) -> "apprise.Apprise":
    import apprise  # slow to import, and most daemons never need it

    logging.getLogger("apprise").disabled = True  # it logs parts of the URL
    services = apprise.Apprise(asset=apprise.AppriseAsset(async_mode=False))
    if not services.add(channel.url):
        raise SettingsError(f"notify {channel.name!r}: Apprise does not understand its URL")
    return services
