"""Let another thread or a signal end the wait of a polling loop."""

import contextlib
import socket


class Wakeup:
    """A pair of sockets, of which a loop polls one."""

    def __init__(self) -> None:
        self._reader, self._writer = socket.socketpair()
        self._reader.setblocking(False)
        self._writer.setblocking(False)

    def fileno(self) -> int:
        """The descriptor to poll. It is readable from `wake` until `clear`."""
        return self._reader.fileno()

    def wake(self) -> None:
        """End the loop's wait. It is safe from any thread and in a signal handler."""
        with contextlib.suppress(OSError):  # full, so a wake-up is pending; or closed
            self._writer.send(b"!")

    def clear(self) -> None:
        """Forget the wake-ups so far, so that the next poll waits."""
        with contextlib.suppress(BlockingIOError):
            self._reader.recv(1 << 16)

    def close(self) -> None:
        """Close both sockets. A later `wake` does nothing."""
        self._reader.close()
        self._writer.close()
