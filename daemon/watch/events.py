"""File system events, which only ever make a scan happen sooner."""

import os
import threading
from collections.abc import Callable

from watchdog import events
from watchdog.observers import Observer

from daemon.system.logs import log

MAX_HINTS = 2000  # beyond that the sweep finds the rest
# Our own reads raise open and close events, so those are not asked for.
WANTED: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileModifiedEvent,
    events.FileMovedEvent,
    events.DirCreatedEvent,
    events.DirMovedEvent,
    events.EventsLostEvent,
]


class Hints(events.FileSystemEventHandler):
    """Collects the directories in which something happened."""

    def __init__(self, root: str, wake: Callable[[], None]) -> None:
        self._root, self._wake = root, wake
        self._lock = threading.Lock()
        self._directories: set[str] = set()
        self._observer = Observer()
        self._observer.daemon = True
        try:
            self._observer.schedule(self, root, recursive=True, event_filter=WANTED)
            self._observer.start()
        except OSError as error:
            log.warning("no file events; scanning only", folder=root, error=str(error))

    @property
    def alive(self) -> bool:
        """Whether events are still being received."""
        return self._observer.is_alive() and all(
            each.is_alive() for each in self._observer.emitters
        )

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        lost = isinstance(event, events.EventsLostEvent)
        changed = os.fsdecode(event.dest_path or event.src_path)
        with self._lock:
            if len(self._directories) < MAX_HINTS:
                self._directories.add(self._root if lost else changed.rpartition(os.sep)[0])
        self._wake()

    def take(self) -> set[str]:
        """The directories with an event since the last call."""
        with self._lock:
            taken, self._directories = self._directories, set()
        return taken

    def stop(self) -> None:
        """Stop listening for events."""
        self._observer.stop()
