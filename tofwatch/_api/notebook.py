"""What the API asks of a Jupyter kernel, and a progress bar for one or for a terminal."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

T = TypeVar("T")

QUIET_S = 2.0  # a run that ends sooner shows no bar
REDRAW_S = 0.25
BAR_WIDTH = 24


def kernel() -> Any:
    """The IPython kernel that runs this code; None in a script or a terminal."""
    ipython = sys.modules.get("IPython")
    return getattr(ipython and ipython.get_ipython(), "kernel", None)


class ScriptCarrier:
    """Remembers which cell's output holds the figures' script, which a notebook needs once."""

    def __init__(self) -> None:
        self._cell: str | None = None
        self._run: str | None = None

    def is_due(self) -> bool:
        """Whether the output that is being made must hold it.

        To run the carrying cell again clears its output. Outside a kernel, every output does.
        """
        if (own := kernel()) is None:
            return True
        request = own.get_parent() if hasattr(own, "get_parent") else {}
        cell = request.get("metadata", {}).get("cellId")
        run = request.get("header", {}).get("msg_id", "")
        if self._run is not None and (cell is None or cell != self._cell or run == self._run):
            return False
        self._cell, self._run = cell, run
        return True


def with_progress(items: Sequence[T], wanted: bool | None) -> Iterator[T]:
    """Yield the items, with a bar.

    With None it appears in a notebook or a terminal, once the run has taken `QUIET_S`.
    """
    is_seen = kernel() is not None or (sys.stderr is not None and sys.stderr.isatty())
    if not (is_seen if wanted is None else wanted):
        yield from items
        return
    stream = sys.stdout if kernel() else sys.stderr  # a notebook shows the latter as an error
    started, is_drawn = time.monotonic(), False
    due = started + (0 if wanted else QUIET_S)
    try:
        for done, item in enumerate(items, start=1):
            yield item
            now = time.monotonic()
            if now >= due or (is_drawn and done == len(items)):
                left_s = (now - started) * (len(items) / done - 1)
                bar = "#" * (BAR_WIDTH * done // len(items))
                line = f"Analysing [{bar:<{BAR_WIDTH}}] {done}/{len(items)}, {left_s:.0f} s left"
                print(f"\r{line:<60}", end="", file=stream, flush=True)
                due, is_drawn = now + REDRAW_S, True
    finally:
        if is_drawn:
            print(file=stream)
