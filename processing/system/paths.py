"""Paths as results hold them, and as the system wants them.

A label is the same kind of text on every system: absolute, valid Unicode, and with "/" between its
parts, as in `/mnt/a`, `D:/a` and `//server/share/a`. So it is taken apart as a `PurePosixPath`.
"""

import os
import re
import stat
import sys
from pathlib import Path

# Windows refuses a folder of more characters, unless its path has the prefix.
MAX_PLAIN_LENGTH = 247
LONG_PREFIX, LONG_SHARE_PREFIX = "\\\\?\\", "\\\\?\\UNC\\"
IGNORES_CASE = sys.platform == "win32"


def path_label(path: Path | str) -> str:
    """The label of a path. Links are kept, and bytes that are not UTF-8 appear as escapes."""
    text = os.path.abspath(path)  # noqa: PTH100  (keeps symlinks)
    if sys.platform == "win32":
        text = _without_prefix(text).replace("\\", "/")
        text = re.sub("^[a-z]:", lambda drive: drive[0].upper(), text)
    return text if text.isascii() else os.fsencode(text).decode(errors="backslashreplace")


def label_key(label: str) -> str:
    """What the labels of one file have in common, however its path was typed."""
    return label.lower() if IGNORES_CASE else label


def is_below(label: str, folder: str) -> bool:
    """Whether one label lies anywhere within the folder that the other names."""
    return label_key(label).startswith(label_key(folder).rstrip("/") + "/")


def any_length(folder: Path | str) -> str:
    """A folder's path in the form below which a path of any length can be opened."""
    if sys.platform == "win32":
        text = os.path.abspath(folder)  # noqa: PTH100  (keeps symlinks)
        if text.startswith((LONG_PREFIX, "\\\\.\\")):
            return text
        return LONG_SHARE_PREFIX + text[2:] if text.startswith("\\\\") else LONG_PREFIX + text
    return os.fspath(folder)


def usable(path: Path) -> Path:
    """The path in its usual form if the system can open that, and else in that of `any_length`."""
    if sys.platform == "win32":
        plain = _without_prefix(str(path))
        # The usual form also drops a dot or a space at the end of a name.
        if plain != str(path) and os.path.abspath(plain) != plain:  # noqa: PTH100
            return path
        is_long = len(os.path.abspath(plain)) > MAX_PLAIN_LENGTH  # noqa: PTH100
        return Path(any_length(plain) if is_long else plain)
    return path


def real_path(path: Path | str) -> str:
    """The path with its links resolved, or as it is where a Windows driver cannot tell."""
    try:
        return os.path.realpath(path)
    except OSError:
        return os.fspath(path)


def is_link(entry: os.DirEntry[str]) -> bool:
    """Whether a directory is a symbolic link or, on Windows, a junction."""
    if sys.platform == "win32":
        tag = entry.stat(follow_symlinks=False).st_reparse_tag
        return tag in (stat.IO_REPARSE_TAG_SYMLINK, stat.IO_REPARSE_TAG_MOUNT_POINT)
    return entry.is_symlink()


def _without_prefix(text: str) -> str:
    if text.startswith(LONG_SHARE_PREFIX):
        return "\\\\" + text.removeprefix(LONG_SHARE_PREFIX)
    return text.removeprefix(LONG_PREFIX) if text[5:6] == ":" else text
