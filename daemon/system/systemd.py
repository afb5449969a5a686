"""systemd's notification protocol, sd_notify(3). Without systemd it does nothing."""

import contextlib
import os
import socket
import sys
import time


class SystemdNotifier:
    """Reports to the socket in NOTIFY_SOCKET. It never blocks and never raises."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        period = os.environ.get("WATCHDOG_USEC", "")
        is_ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        # Four times in each period, so that one late turn does no harm.
        self._interval_s = int(period) / 4e6 if period.isdecimal() and is_ours else None
        self._fed_at = -float("inf")

    def send(self, *assignments: str) -> None:
        """Send assignments such as `READY=1` as one datagram."""
        if sys.platform != "win32" and self._address:
            with (
                contextlib.suppress(OSError),
                socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link,
            ):
                link.setblocking(False)
                link.sendto("\n".join(assignments).encode(errors="replace"), self._address)

    def reloading(self) -> None:
        """Say that a reload has begun. `READY=1` must follow."""
        self.send("RELOADING=1", f"MONOTONIC_USEC={time.monotonic_ns() // 1000}")

    def feed_watchdog(self) -> None:
        """Say that the process is alive, if that is due. It may be called at any rate."""
        if self._interval_s is not None and time.monotonic() - self._fed_at >= self._interval_s:
            self._fed_at = time.monotonic()
            self.send("WATCHDOG=1")
