"""`tofwatch alerts` and its commands."""

import re
import time
from typing import Annotated

import typer
from typer import Argument, Option

from processing.errors import SettingsError
from processing.model.text import printable
from tofwatch._cli import options as opt
from tofwatch._cli.watch import Url, connect
from tofwatch._settings import settings_file

SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400}

app = typer.Typer(
    help="List, acknowledge, silence and test alerts.", no_args_is_help=True, rich_markup_mode=None
)


@app.command("list")
def show(
    url: Url = None, config: opt.ConfigFile = None, state: opt.State = None, json: opt.Json = False
) -> None:
    """Show the firing alerts and the silences."""
    import msgspec

    overview = connect(url, config, state).alerts()
    if json:
        print(msgspec.json.encode(overview).decode())
        return
    for alert in overview.firing:
        seen = " (acknowledged)" if alert.acknowledged_at else ""
        print(printable(f"{alert.id:>4}  {alert.fired_at}  {alert.kind}{seen}: {alert.summary}"))
    if not overview.firing:
        print("No alert is firing.")
    for kind, until in overview.silences.items():
        print(f"Silenced until {until}: {kind}")


@app.command()
def acknowledge(
    number: Annotated[int, Argument(min=1, metavar="ID")],
    url: Url = None,
    config: opt.ConfigFile = None,
    state: opt.State = None,
) -> None:
    """Mark an alert as seen, which stops its reminders."""
    print(printable(f"Acknowledged: {connect(url, config, state).acknowledge(number).summary}"))


@app.command()
def silence(
    duration: Annotated[
        str, Argument(metavar="DURATION", help="Such as 30m, 2h or 1d; 0 ends a silence.")
    ],
    kind: Annotated[str, Option(metavar="KIND", help="Such as failed_spot.")] = "all",
    url: Url = None,
    config: opt.ConfigFile = None,
    state: opt.State = None,
) -> None:
    """Send no notifications for a time. Alerts still fire and are shown."""
    from daemon.store.alerts import LONGEST_SILENCE_S

    parts = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]+)?)([smhd])|0", duration)
    if parts is None:
        raise SettingsError(f"{duration!r} is not a duration such as 30m, 2h or 1d")
    seconds = float(parts[1]) * SECONDS[parts[2]] if parts[1] else 0.0
    if seconds > LONGEST_SILENCE_S:
        raise SettingsError(f"{duration} is too long; a silence lasts a year at most")
    until = connect(url, config, state).silence(kind, seconds).silences.get(kind)
    print(f"Silenced until {until}: {kind}" if until else f"No longer silenced: {kind}")


@app.command("test")
def send_test(config: opt.ConfigFile = None) -> None:
    """Send a test alert to every recipient in the settings. No daemon is needed."""
    from daemon.alerts.channels import load_channels
    from daemon.store.alerts import Message, iso
    from processing.errors import ServiceError

    channels = load_channels(opt.configure(settings_file(config)))
    if not channels:
        raise SettingsError("the settings have no [[notify]] table; add one, or give --config")
    alert = Message(
        id=0,
        kind="test",
        subject="",
        severity="warning",
        state="firing",
        summary="This is a test.",
        count=1,
        fired_at=iso(time.time()),
    )
    failures = 0
    for channel in channels:
        for number, recipient in enumerate(channel.recipients, start=1):
            name = channel.name
            if len(channel.recipients) > 1:
                name += f", recipient {number} {recipient.address or ''}".rstrip()
            try:
                channel.send(alert, recipient)
                print(f"ok    {name}")
            except ServiceError as error:
                failures += 1
                print(f"FAIL  {name}: {error}")
    raise typer.Exit(1 if failures else 0)
