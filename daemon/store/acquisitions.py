"""Copies of the acquisitions' bytes, named by content and kept under a size cap.

Those of uploads are the only ones there are, so they are outside the cap and never pruned.
"""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec

from daemon.store.database import Database
from processing.formats.acquisition import Acquisition
from processing.system.reading import read_shared
from processing.system.writing import flush_to_disk, replace_file

PRUNE_BATCH = 64


def fingerprint_of(acquisition: Acquisition) -> str:
    """A hash of the data and its parameters, since a new calibration is a change too."""
    header = acquisition.header
    digest = hashlib.sha256(b"-" if header is None else hashlib.sha256(header).digest())
    digest.update(acquisition.data)
    return digest.hexdigest()


class Acquisitions:
    """The files in the state's `acquisitions` folder, and the table that lists them."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._folder = database.state / "acquisitions"
        self._total_bytes: int | None = None
        # Held from writing a copy until its job exists, so that pruning cannot come in between.
        self.lock = threading.RLock()
        self._uploading = threading.Lock()

    @property
    def total_bytes(self) -> int:
        """The size of all kept copies."""
        if (total := self._total_bytes) is None:
            total = self._database.value("SELECT coalesce(sum(size_bytes), 0) FROM acquisitions")
            self._total_bytes = total
        return int(total)

    @contextmanager
    def keeping(
        self, fingerprint: str, acquisition: Acquisition, is_upload: bool = False
    ) -> Iterator[int]:
        """Keep a copy, and list it in one transaction with the body. Gives its size in bytes.

        An upload is written before `lock` is taken, so that a large one holds up no watcher.
        """
        size = None
        if is_upload:
            with self._uploading:
                size = self._write(fingerprint, acquisition, "uploading")
        with self.lock:
            # An upload's copy may have been pruned just now, as that of a watched file.
            if size is None or not self._path(fingerprint).exists():
                size = self._write(fingerprint, acquisition, "incoming")
            try:
                with self._database.transaction():
                    self._record(fingerprint, size)
                    yield size
            except BaseException:
                self._total_bytes = None  # to be counted afresh
                raise

    def read(self, fingerprint: str, path: str) -> Acquisition | None:
        """The copy with this fingerprint, as the file `path`. None if it is pruned or damaged."""
        with suppress(OSError):
            if found := _unpacked(read_shared(self._path(fingerprint)), fingerprint, path):
                return found
        query = "SELECT content FROM backed_up_copies WHERE fingerprint = ?"
        return _unpacked(self._database.value(query, fingerprint) or b"", fingerprint, path)

    def packed(self, fingerprint: str) -> bytes | None:
        """The content of a copy's file, for a backup. None if it is gone or damaged."""
        found = self.read(fingerprint, "")
        return _packed(found) if found else None

    def size_of(self, fingerprint: str) -> int | None:
        """The size of a copy in bytes, or None if it is not kept."""
        with suppress(OSError):
            return self._path(fingerprint).stat().st_size
        query = "SELECT length(content) FROM backed_up_copies WHERE fingerprint = ?"
        size: int | None = self._database.value(query, fingerprint)
        return size

    def prune(self, limit_bytes: float) -> None:
        """Delete some of the oldest copies beyond the limit, but none that a job still needs."""
        if self.total_bytes <= limit_bytes:
            return
        limit_bytes += self._database.value(
            "SELECT total(size) FROM"
            " (SELECT max(size_bytes) AS size FROM uploads GROUP BY fingerprint)"
        )
        if self.total_bytes <= limit_bytes:
            return
        with self.lock:
            total, doomed = self.total_bytes, []
            for fingerprint, size in self._database.rows(
                "SELECT fingerprint, size_bytes FROM acquisitions AS a WHERE NOT EXISTS"
                " (SELECT 1 FROM jobs WHERE fingerprint = a.fingerprint) AND NOT EXISTS"
                " (SELECT 1 FROM uploads WHERE fingerprint = a.fingerprint) ORDER BY id LIMIT ?",
                PRUNE_BATCH,
            ):
                if total > limit_bytes:
                    # The file goes first: on a full disk that makes room for the transaction.
                    self._path(fingerprint).unlink(missing_ok=True)
                    doomed.append(fingerprint)
                    total -= size
            if not doomed:
                return
            with self._database.transaction():
                for fingerprint in doomed:
                    self._database.rows(
                        "DELETE FROM acquisitions WHERE fingerprint = ?", fingerprint
                    )
            self._total_bytes = total

    def _write(self, fingerprint: str, acquisition: Acquisition, partial_name: str) -> int:
        """Put the copy on disk for good and return its size."""
        path, partial = self._path(fingerprint), self._folder / partial_name
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                size = file.write(_packed(acquisition))
                flush_to_disk(file)
            replace_file(partial, path)
        finally:
            partial.unlink(missing_ok=True)
        return size

    def _record(self, fingerprint: str, size_bytes: int) -> None:
        """List a copy as the newest."""
        total = self.total_bytes
        known = self._database.change("DELETE FROM acquisitions WHERE fingerprint = ?", fingerprint)
        self._database.rows(
            "INSERT INTO acquisitions (fingerprint, size_bytes) VALUES (?, ?)",
            fingerprint,
            size_bytes,
        )
        self._total_bytes = total if known else total + size_bytes

    def _path(self, fingerprint: str) -> Path:
        return self._folder / fingerprint[:2] / fingerprint


def _packed(acquisition: Acquisition) -> bytes:
    return msgspec.msgpack.encode((acquisition.data, acquisition.header))


def _unpacked(packed: bytes, fingerprint: str, path: str) -> Acquisition | None:
    try:
        data, header = msgspec.msgpack.decode(packed, type=tuple[bytes, bytes | None])
    except msgspec.DecodeError:
        return None
    acquisition = Acquisition(path, data, header)
    return acquisition if fingerprint_of(acquisition) == fingerprint else None
