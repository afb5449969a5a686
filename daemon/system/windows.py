"""The calls on locks, rights and processes that Python does not offer on Windows."""

import ctypes
import sys
from ctypes import byref, wintypes
from functools import cache
from pathlib import Path

assert sys.platform == "win32"

from processing.system.windows import create_file, kernel32, last_error  # noqa: E402

GENERIC_WRITE, CREATE_NEW = 0x40000000, 1
LOCK_EXCLUSIVELY_OR_FAIL, ERROR_LOCK_VIOLATION = 0x3, 33
TOKEN_QUERY, TOKEN_USER = 0x8, 1
DRIVE_REMOTE = 4
JOB_EXTENDED_LIMITS, JOB_KILL_ON_CLOSE = 9, 0x2000
PROCESS_SET_QUOTA_AND_TERMINATE = 0x101
THIS_PROCESS = wintypes.HANDLE(-1)

advapi32 = ctypes.WinDLL("advapi32", use_last_error=True)
kernel32.CreateJobObjectW.restype = kernel32.OpenProcess.restype = wintypes.HANDLE


class _SecurityAttributes(ctypes.Structure):
    _fields_ = (
        ("size", wintypes.DWORD),
        ("descriptor", wintypes.LPVOID),
        ("inherited", wintypes.BOOL),
    )


class _JobLimits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags are used."""

    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("working_set", ctypes.c_size_t * 2),
        ("processes", wintypes.DWORD),
        ("affinity", ctypes.c_size_t),
        ("classes", wintypes.DWORD * 2),
        ("io", ctypes.c_uint64 * 6),
        ("memory", ctypes.c_size_t * 4),
    )


def lock_byte(handle: int, offset: int) -> bool:
    """Lock one byte of an open file. False if another handle has it locked."""
    position = (ctypes.c_uint64 * 4)()  # an OVERLAPPED, whose offset follows two pointers
    ctypes.c_uint64.from_buffer(position, 2 * ctypes.sizeof(ctypes.c_void_p)).value = offset
    if kernel32.LockFileEx(wintypes.HANDLE(handle), LOCK_EXCLUSIVELY_OR_FAIL, 0, 1, 0, position):
        return True
    if ctypes.get_last_error() == ERROR_LOCK_VIOLATION:
        return False
    raise last_error()


def user_sid() -> str:
    """The identifier of this process's user, such as S-1-5-21-1-2-3-1000."""
    token, text = wintypes.HANDLE(), wintypes.LPWSTR()
    user = (wintypes.LPVOID * 32)()  # a pointer to the SID, and room for that
    try:
        if not (
            advapi32.OpenProcessToken(THIS_PROCESS, TOKEN_QUERY, byref(token))
            and advapi32.GetTokenInformation(
                token, TOKEN_USER, user, ctypes.sizeof(user), byref(wintypes.DWORD())
            )
            and advapi32.ConvertSidToStringSidW(wintypes.LPVOID(user[0]), byref(text))
        ):
            raise last_error()
        return str(text.value)
    finally:
        kernel32.LocalFree(text)
        kernel32.CloseHandle(token)


def create_private(path: Path) -> int:
    """A handle on a new file that is for this user, the system and administrators alone."""
    rights = f"D:P(A;;FA;;;{user_sid()})(A;;FA;;;SY)(A;;FA;;;BA)"  # P: nothing is inherited
    descriptor = wintypes.LPVOID()
    if not advapi32.ConvertStringSecurityDescriptorToSecurityDescriptorW(
        rights, 1, byref(descriptor), None
    ):
        raise last_error(str(path))
    try:
        security = _SecurityAttributes(ctypes.sizeof(_SecurityAttributes), descriptor, False)
        return create_file(str(path), GENERIC_WRITE, CREATE_NEW, security=byref(security))
    finally:
        kernel32.LocalFree(descriptor)


def is_network_drive(drive: str) -> bool:
    """Whether a drive letter, such as `Z:`, stands for a share."""
    return bool(kernel32.GetDriveTypeW(drive + "\\") == DRIVE_REMOTE)


def has_console() -> bool:
    """Whether this process has a console, as one started by `pythonw` has not."""
    return bool(kernel32.GetConsoleCP())


def kill_with_us(pid: int) -> bool:
    """Have Windows kill a process when this one ends, however it ends. False if it will not."""
    process = wintypes.HANDLE(kernel32.OpenProcess(PROCESS_SET_QUOTA_AND_TERMINATE, False, pid))
    is_assigned = kernel32.AssignProcessToJobObject(_job(), process)
    kernel32.CloseHandle(process)
    return bool(is_assigned)


@cache
def _job() -> wintypes.HANDLE:
    """A job whose one handle is closed only by the end of this process."""
    job = wintypes.HANDLE(kernel32.CreateJobObjectW(None, None))
    limits = _JobLimits(flags=JOB_KILL_ON_CLOSE)
    kernel32.SetInformationJobObject(job, JOB_EXTENDED_LIMITS, byref(limits), ctypes.sizeof(limits))
    return job
