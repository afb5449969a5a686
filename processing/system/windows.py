"""The calls on files that Python does not offer on Windows. It is imported there only."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import wintypes
from pathlib import Path
from typing import IO

from processing.system.paths import any_length

assert sys.platform == "win32"

import msvcrt  # noqa: E402  (after the line that tells type checkers where this runs)

GENERIC_READ, READ_ATTRIBUTES = 0x80000000, 0x80
SHARE_ALL = 0x7  # others may read, write, rename and delete
OPEN_EXISTING, OVERLAPPED = 3, 0x40000000
ERROR_SHARING_VIOLATION, ERROR_IO_PENDING = 32, 997
FSCTL_REQUEST_OPLOCK = 0x90240
# REQUEST_OPLOCK_INPUT_BUFFER: version 1, 12 bytes long, read and handle caching, a request.
OPLOCK_REQUEST = bytes.fromhex("0100 0c00 03000000 01000000")
OPLOCK_REPLY_BYTES = 24
MOVE_REPLACING_AND_FLUSHED = 0x9
INFINITE = 0xFFFFFFFF

kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
kernel32.CreateFileW.restype = kernel32.CreateEventW.restype = wintypes.HANDLE
kernel32.CreateFileW.argtypes = (
    *(wintypes.LPCWSTR, wintypes.DWORD, wintypes.DWORD, wintypes.LPVOID),
    *(wintypes.DWORD, wintypes.DWORD, wintypes.HANDLE),
)
kernel32.WaitForSingleObject.argtypes = (wintypes.HANDLE, wintypes.DWORD)


class _Overlapped(ctypes.Structure):
    _fields_ = (
        ("status", ctypes.c_size_t * 2),
        ("offset", ctypes.c_uint64),
        ("event", wintypes.HANDLE),
    )


def last_error(path: str | None = None) -> OSError:
    """The exception for the call that has just failed."""
    code = ctypes.get_last_error()
    return OSError(0, ctypes.FormatError(code).strip().rstrip("."), path, code)


def create_file(
    path: str,
    access: int,
    disposition: int = OPEN_EXISTING,
    flags: int = 0,
    security: object = None,
) -> int:
    """A handle that leaves every right to other programs."""
    handle: int = kernel32.CreateFileW(path, access, SHARE_ALL, security, disposition, flags, None)
    if handle == wintypes.HANDLE(-1).value:
        raise last_error(path)
    return handle


@contextmanager
def open_shared(path: str) -> Iterator[IO[bytes]]:
    """Open a file for reading. Python's own `open` would forbid renaming and deleting it."""
    with _giving_way(path):
        descriptor = msvcrt.open_osfhandle(create_file(path, GENERIC_READ), os.O_NOINHERIT)
        with os.fdopen(descriptor, "rb") as file:
            yield file


@contextmanager
def _giving_way(path: str) -> Iterator[None]:
    """Have a program that wants the file for itself alone wait for us, where it would be refused.

    A read-handle oplock does that, and closing the handle releases it. A file system may deny one.
    """
    handle = wintypes.HANDLE(create_file(path, GENERIC_READ, flags=OVERLAPPED))
    pending = _Overlapped(event=kernel32.CreateEventW(None, True, False, None))
    reply, is_granted = ctypes.create_string_buffer(OPLOCK_REPLY_BYTES), False
    try:
        is_granted = (
            not kernel32.DeviceIoControl(
                *(handle, FSCTL_REQUEST_OPLOCK, OPLOCK_REQUEST, len(OPLOCK_REQUEST)),
                *(reply, len(reply), None, ctypes.byref(pending)),
            )
            and ctypes.get_last_error() == ERROR_IO_PENDING
        )
        yield
    finally:
        kernel32.CloseHandle(handle)
        if is_granted:  # until then the kernel may write to `reply` and `pending`
            kernel32.WaitForSingleObject(pending.event, INFINITE)
        kernel32.CloseHandle(wintypes.HANDLE(pending.event))


def move_file(source: Path, target: Path) -> None:
    """Rename a file over another, and return when that is on the disk."""
    if not kernel32.MoveFileExW(any_length(source), any_length(target), MOVE_REPLACING_AND_FLUSHED):
        raise last_error(str(target))


def change_time_ns(path: str) -> int:
    """When a file's content or attributes last changed, since 1601; 0 where that is not kept."""
    try:
        handle = wintypes.HANDLE(create_file(path, READ_ATTRIBUTES))  # conflicts with no lock
    except OSError:
        return 0
    basic_info = (ctypes.c_int64 * 5)()  # created, read, written, changed, attributes
    kernel32.GetFileInformationByHandleEx(handle, 0, basic_info, ctypes.sizeof(basic_info))
    kernel32.CloseHandle(handle)
    return 100 * int(basic_info[3])
