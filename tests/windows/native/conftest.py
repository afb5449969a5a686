import _winapi
import ctypes
import sys
from contextlib import contextmanager

import pytest

from processing.system.windows import kernel32, last_error
from tofwatch._cli import main


@pytest.fixture
def hold():
    """Opens a file as acquisition software does: for writing, and for itself alone."""

    @contextmanager
    def held(path):
        handle = kernel32.CreateFileW(str(path), _winapi.GENERIC_WRITE, 0, None, 3, 0, None)
        if handle == ctypes.c_void_p(-1).value:
            raise last_error(str(path))
        try:
            yield
        finally:
            _winapi.CloseHandle(handle)

    return held


@pytest.fixture
def command(monkeypatch, capfd):
    """Runs the command line in this process, as starting one is slow. Gives code and output."""

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["tofwatch", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capfd.readouterr())

    return run
