"""Logging to standard error: readable on a terminal, one JSON object a line otherwise."""

import contextlib
import logging
import sys
import threading

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

from daemon.settings.schema import Log
from processing.model.text import printable

log = structlog.stdlib.get_logger()


class _Stderr:
    """A full disk or a closed pipe under the log must not stop the service."""

    _lock = threading.Lock()

    def _write(self, line: str) -> None:
        with self._lock, contextlib.suppress(OSError, ValueError):
            sys.stderr.write(line + "\n")
            sys.stderr.flush()

    debug = info = warning = error = critical = _write


class _LibraryHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        log.warning(record.getMessage(), library=record.name, exc_info=record.exc_info)


def configure_logging(settings: Log) -> None:
    """Set the level and format of `log`, and pass the warnings of libraries through it."""
    on_terminal = sys.stderr.isatty()
    ending: list[Processor]
    if settings.format == "console" or (settings.format == "auto" and on_terminal):
        ending = [
            structlog.processors.TimeStamper("%H:%M:%S", utc=False),
            _tame,
            structlog.dev.ConsoleRenderer(
                colors=on_terminal,
                sort_keys=False,
                pad_event_to=8,
                exception_formatter=structlog.dev.plain_traceback,
            ),
        ]
    else:
        ending = [
            structlog.processors.TimeStamper("iso"),
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer(),
        ]
    structlog.configure(
        processors=[structlog.processors.add_log_level, *ending],
        wrapper_class=structlog.make_filtering_bound_logger(settings.level),
        logger_factory=lambda *_: _Stderr(),
    )
    logging.basicConfig(level=logging.WARNING, handlers=[_LibraryHandler()], force=True)


def _tame(logger: WrappedLogger, method: str, event: EventDict) -> EventDict:
    """Leave out what is unknown, and keep a file's name from steering the terminal."""
    known = ((key, value) for key, value in event.items() if value is not None)
    return {key: printable(value) if isinstance(value, str) else value for key, value in known}
