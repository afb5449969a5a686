"""The ways in which each system tells a process to stop or to reload."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def handling_signals(stop: Callable[[], None], reload: Callable[[], None]) -> Iterator[None]:
    """Call `stop` on Ctrl-C, SIGTERM or a shutdown, and `reload` on SIGHUP where there is one.

    Both must be safe in a signal handler and on another thread. A shutdown waits for the block.
    """
    with ExitStack() as stack:

        def handle(number: int, action: Callable[[], None]) -> None:
            stack.callback(signal.signal, number, signal.signal(number, lambda *_: action()))

        handle(signal.SIGTERM, stop)
        handle(signal.SIGINT, stop)
        if sys.platform == "win32":
            from daemon.system.windows_session import on_session_end

            handle(signal.SIGBREAK, stop)
            stack.enter_context(on_session_end(stop))
        else:
            handle(signal.SIGHUP, reload)
        yield
