"""Which entries of a watched folder are of interest, and how a change in one is noticed."""

import os
import re
from collections.abc import Iterable
from fnmatch import translate
from pathlib import Path

from daemon.settings.schema import Folder
from processing.formats.acquisition import header_paths, is_bruker_data
from processing.formats.names import is_plate_sheet, is_skipped_file, is_skipped_folder
from processing.system.paths import any_length
from processing.system.reading import file_stamp

OPEN_LINE_FACTOR = 3  # times `watch.quiet_s`, for which text that ends within a line must rest


class PathFilter:
    """A folder's `include` and `exclude`, on top of the names that are always skipped.

    A pattern matches the path below the folder, or any run of its parts, in any letter case.
    """

    def __init__(self, folder: Folder) -> None:
        self._prefix_length = len(any_length(folder.path).rstrip(os.sep))
        self._include, self._exclude = _compile(folder.include), _compile(folder.exclude)

    def wants_directory(
        self, entry: os.DirEntry[str], siblings: Iterable[os.DirEntry[str]]
    ) -> bool:
        """Whether to search this directory, which is listed among `siblings`."""
        is_skipped = is_skipped_folder(entry.name, (each.name for each in siblings))
        return not is_skipped and not self._matches(self._exclude, entry)

    def wants_file(self, entry: os.DirEntry[str]) -> bool:
        """Whether, going by its path alone, to look at this file."""
        if is_skipped_file(entry.name) or self._matches(self._exclude, entry):
            return False
        return self._include is None or self._matches(self._include, entry)

    def wants_sheet(self, entry: os.DirEntry[str]) -> bool:
        """Whether this has the name of a plate sheet, which need not be among `include`."""
        return is_plate_sheet(entry.name) and not self._matches(self._exclude, entry)

    def _matches(self, patterns: re.Pattern[str] | None, entry: os.DirEntry[str]) -> bool:
        below = entry.path[self._prefix_length :]
        return bool(patterns and patterns.match(below.replace(os.sep, "/") + "/"))


def signature(path: str) -> str:
    """Sizes and times of a file and its parameters. It is compared with no clock but its own."""
    parts = [file_stamp(path)]
    if is_bruker_data(path.rpartition(os.sep)[2]):
        for header in header_paths(Path(path)):
            try:
                parts.append(file_stamp(str(header)))
            except FileNotFoundError:
                parts.append("")
    return " ".join(parts)


def size_of(signature: str) -> int:
    """The file's size in bytes, from its `signature`."""
    return int(signature.partition(":")[0])


def modified_at(signature: str) -> float:
    """The file's modification time in seconds since 1970, from its `signature`."""
    return int(signature.split(":")[1]) / 1e9


def _compile(patterns: tuple[str, ...]) -> re.Pattern[str] | None:
    cleaned = (pattern.replace("\\", "/").replace("**/", "").strip("/") for pattern in patterns)
    alternatives = "|".join(translate(f"*/{pattern}/*") for pattern in cleaned)
    return re.compile(alternatives, re.IGNORECASE) if patterns else None
