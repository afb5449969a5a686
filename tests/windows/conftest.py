"""A Windows Python under Wine. The tests in native/ are run by that, or on Windows itself."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

collect_ignore = ["test_under_wine.py" if sys.platform == "win32" else "native"]
# With no screen, Wine makes windows only through this driver.
NO_SCREEN = r"""
import winreg
key = winreg.CreateKey(winreg.HKEY_CURRENT_USER, r"Software\Wine\Drivers")
winreg.SetValueEx(key, "Graphics", 0, winreg.REG_SZ, "null")
"""


@pytest.fixture(scope="session")
def windows_python(tmp_path_factory):
    """Its launcher. It is built afresh, unless WINDOWS_PYTHON names the launcher of one."""
    from testkit import DATA
    from tests.support import ROOT, missing, program

    launcher, home = os.environ.get("WINDOWS_PYTHON"), tmp_path_factory.mktemp("wine")
    if not launcher:
        program("wine")
        if not (builder := DATA.parent / "tools" / "windows-python").is_file():
            missing(builder)
        command = ["bash", builder, home, ROOT, "pytest"]
        launcher = subprocess.check_output(command, text=True).splitlines()[-1]
    subprocess.run([launcher, "-c", NO_SCREEN], input=b"", capture_output=True, check=True)
    # Wine's services, Task Scheduler among them, run only once a new prefix has been restarted.
    prefix = {"WINEPREFIX": str(Path(launcher).with_name("prefix"))}
    subprocess.run([program("wineserver"), "--wait"], env=os.environ | prefix, timeout=120)
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # or each start compiles scipy
        yield launcher
    shutil.rmtree(home, ignore_errors=True)
