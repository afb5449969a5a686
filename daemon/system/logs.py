"""Logging to standard error: readable on a terminal, one JSON object a line otherwise."""

import contextlib
import logging
import os
import shutil
import sys
import threading
from pathlib import Path

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

from daemon.settings.schema import Log
from processing.model.text import printable

MAX_FILE_BYTES = 10_000_000  # some 20,000 results

log = structlog.stdlib.get_logger()


class _Stderr:
    """A full disk or a closed pipe under the log must not stop the service."""

    _lock = threading.Lock()
    file: Path | None = None  # that standard error has been sent to

    def _write(self, line: str) -> None:
        with self._lock, contextlib.suppress(OSError, ValueError):
            sys.stderr.write(line + "\n")
            sys.stderr.flush()
            if self.file and os.fstat(sys.stderr.fileno()).st_size > MAX_FILE_BYTES:
                # It is not renamed, since the workers have it open too.
                shutil.copyfile(self.file, f"{self.file}.1")
                sys.stderr.seek(0)
                sys.stderr.truncate()

    debug = info = warning = error = critical = _write


class _LibraryHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        log.warning(record.getMessage(), library=record.name, exc_info=record.exc_info)


def log_to_file(path: Path) -> None:
    """Add all of standard error to a file. Once full, its text moves to one that ends in `.1`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    sys.stderr = path.open("a", 1, encoding="utf-8", errors="backslashreplace")
    os.dup2(sys.stderr.fileno(), 2)  # for libraries and child processes
    _Stderr.file = path.absolute()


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
