"""A batch's results as a file of JSON lines, which is also the record of how far it came."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec

from daemon.system.files import try_lock
from processing.errors import ServiceError, SettingsError
from processing.evaluate import with_sheet_for
from processing.model.plan import Plan
from processing.model.plate_sheet import has_same_row
from processing.model.result import MethodUsed, Qc, Result, Source
from processing.model.version import VERSION
from tofwatch._batch.listing import Listing

LINE_START = b'{"schema":'


class _Line(msgspec.Struct):
    """As much of a result as resuming needs."""

    version: str
    source: Source
    method: MethodUsed
    qc: Qc


class Output:
    """The file of `--output`, locked while open. One input's results are written together."""

    def __init__(self, path: Path, resume: bool) -> None:
        self.path = path
        if path.exists() and not path.is_file():
            raise SettingsError(f"--output: {path} is not a regular file")
        self._file = path.open("ab", buffering=0)
        try:
            self._lock()
            if not resume and path.stat().st_size:
                raise SettingsError(
                    f"{path} exists, and is not overwritten; add --resume to go on with it"
                )
        except BaseException:
            self._file.close()
            raise

    def recover(self, files: Listing, plan: Plan) -> Counter[str]:
        """Takes the files that are done off the listing, and counts their verdicts.

        Nothing shows whether the last input's results are all there, so they are cut off and it
        is analysed again. Nothing is cut from a file that is refused.
        """
        kept: Counter[str] = Counter()
        kept_bytes = 0
        label, verdicts = "", list[str]()
        for number, offset, line in self._lines():
            if (path := line.source.path or "") != label:
                files.remove(label)
                kept.update(verdicts)
                label, verdicts, kept_bytes = path, [], offset
            if objection := _objection(line, len(verdicts), files, plan):
                raise self._refusal(number, objection)
            verdicts.append(line.qc.verdict)
        self._file.truncate(kept_bytes)
        return kept

    def write(self, results: Sequence[Result]) -> None:
        """Append the results of one input, each as a line of JSON."""
        rest = memoryview("".join(f"{each.to_json()}\n" for each in results).encode())
        with self._named_errors():
            while rest:
                rest = rest[self._file.write(rest) :]

    def close(self) -> None:
        """Flush the file to the disk and close it, which ends the lock."""
        with self._named_errors(), self._file:
            os.fsync(self._file.fileno())

    def _lock(self) -> None:
        with suppress(OSError):  # some cluster file systems have no locks
            if not try_lock(self._file.fileno()):
                raise ServiceError(f"another tofwatch is writing to {self.path}")

    def _lines(self) -> Iterator[tuple[int, int, _Line]]:
        """Each whole line's number, offset in bytes and result."""
        decoder, offset = msgspec.json.Decoder(_Line), 0
        with self.path.open("rb") as file:
            for number, text in enumerate(file, start=1):
                # A power cut can leave zeros where the last bytes should be.
                start = (text.rstrip(b"\0") if offset else text)[: len(LINE_START)]
                if not text.endswith(b"\n") and LINE_START.startswith(start):
                    return
                try:
                    line = decoder.decode(text)
                except (msgspec.DecodeError, UnicodeDecodeError):
                    raise self._refusal(number, "it is not a result of tofwatch") from None
                yield number, offset, line
                offset += len(text)

    def _refusal(self, number: int, reason: str) -> SettingsError:
        return SettingsError(
            f"{self.path}, line {number}: {reason}; resume with the paths and method of the "
            "first run, or give another --output"
        )

    @contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise ServiceError(f"{self.path}: {error.strerror}") from error


def _objection(line: _Line, index: int, files: Listing, plan: Plan) -> str | None:
    """Why this result cannot be part of the run, where spectrum `index` of its file is due."""
    source, method = line.source, plan.method_for(line.source).reference
    if line.version != VERSION:
        return f"it was made by tofwatch {line.version}, and this is {VERSION}"
    if line.method != method:
        return (
            f"it was made with the method {line.method.name} ({line.method.digest}), "
            f"and this run has {method.name} ({method.digest})"
        )
    if not has_same_row(source, with_sheet_for(Path(source.path or ""), plan).label(source)):
        return f"the plate sheet's row for {source.path} has changed since"
    if source.index != index:
        return f"a result of {source.path} is missing or doubled"
    if not index and not files.holds(source.path or ""):
        return f"{source.path} is not among the inputs, or already has a result"
    return None
