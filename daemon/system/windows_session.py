"""Hear from Windows that the console is closing, the user leaving or the machine shutting down.

Windows sends no signals for these, and ends the process as soon as its handler returns. A process
that has loaded user32.dll, as Python has, hears of the last two only through a window.
"""

import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import byref, wintypes

assert sys.platform == "win32"

from processing.system.windows import kernel32  # noqa: E402  (after the line for type checkers)

CTRL_CLOSE_EVENT = 2  # Ctrl-C and Ctrl-Break, which arrive as signals, lie below it
WM_CLOSE, WM_ENDSESSION, WM_QUIT, GWL_WNDPROC = 0x10, 0x16, 0x12, -4
GRACE_S = 4.5  # Windows allows five
WINDOW_TITLE = "tofwatch"

_MESSAGE = (wintypes.HWND, wintypes.UINT, wintypes.WPARAM, wintypes.LPARAM)
_WindowProcedure = ctypes.WINFUNCTYPE(wintypes.LPARAM, *_MESSAGE)
_ConsoleHandler = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)
user32 = ctypes.WinDLL("user32")
user32.CreateWindowExW.restype = wintypes.HWND
user32.DefWindowProcW.argtypes, user32.DefWindowProcW.restype = _MESSAGE, wintypes.LPARAM


@contextmanager
def on_session_end(stop: Callable[[], None]) -> Iterator[None]:
    """Call `stop` from another thread at such an event, and have Windows wait for the block."""
    stopped = threading.Event()

    def end() -> None:
        stop()
        stopped.wait(GRACE_S)

    def on_console_event(event: int) -> bool:
        if event >= CTRL_CLOSE_EVENT:
            end()
        return event >= CTRL_CLOSE_EVENT

    handler = _ConsoleHandler(on_console_event)
    kernel32.SetConsoleCtrlHandler(handler, True)
    listener = threading.Thread(target=_listen, args=(end,), name="session", daemon=True)
    listener.start()
    try:
        yield
    finally:
        stopped.set()
        kernel32.SetConsoleCtrlHandler(handler, False)
        user32.PostThreadMessageW(listener.native_id, WM_QUIT, None, None)
        listener.join(0.2)


def _listen(end: Callable[[], None]) -> None:
    """Serve a window that is never shown. Task Scheduler and `taskkill` stop us by closing it."""

    def on_message(window: int, message: int, first: int, second: int) -> int:
        if message == WM_CLOSE or (message == WM_ENDSESSION and first):
            end()
            return 0
        return int(user32.DefWindowProcW(window, message, first, second))

    procedure, message = _WindowProcedure(on_message), wintypes.MSG()
    window = wintypes.HWND(
        user32.CreateWindowExW(0, "STATIC", WINDOW_TITLE, 0, 0, 0, 0, 0, None, None, None, None)
    )
    if not window:
        return
    set_procedure = getattr(user32, "SetWindowLongPtrW", user32.SetWindowLongW)  # by word size
    set_procedure(window, GWL_WNDPROC, procedure)
    while user32.GetMessageW(byref(message), None, 0, 0) > 0:
        user32.DispatchMessageW(byref(message))
    user32.DestroyWindow(window)
