"""Faults for the daemon's own processes, planted from outside through sitecustomize."""

from tests.support import ROOT

# A spectrum's path decides how its worker fails.
FAULTY_WORKER = """
import os, sys, time
if "daemon.workers.local_worker" in sys.orig_argv or "worker" in sys.orig_argv:
    import processing.evaluate as module
    real = module.read_spectra
    def read_spectra(acquisition, *rest):
        marker = os.path.join(os.path.dirname(__file__), "tried")
        first = "once" in acquisition.path and not os.path.exists(marker)
        if first:
            with open(marker + ".partial", "w") as file:
                file.write(str(os.getpid()))
            os.rename(marker + ".partial", marker)
        if "poison" in acquisition.path:
            os._exit(9)
        if first:
            time.sleep(3600)
        return real(acquisition, *rest)
    module.read_spectra = read_spectra
"""
# The same for the processes of `analyze --jobs`.
FAULTY_POOL = FAULTY_WORKER.replace('"worker" in', '"--multiprocessing-fork" in')

# While a file named `hang` exists, listing a folder named `share` blocks as on a dead mount.
HANGING_SHARE = """
import os, time
real = os.scandir
def scandir(path="."):
    hang = os.path.join(os.path.dirname(__file__), "hang")
    while str(path).endswith("/share") and os.path.exists(hang):
        time.sleep(0.05)
    return real(path)
os.scandir = scandir
"""

# While a file named `lock` exists, fid cannot be read, as when Windows holds it open.
LOCKED_FILE = """
import errno, os, pathlib
real = pathlib.Path.read_bytes
def read_bytes(path):
    if path.name == "fid" and os.path.exists(os.path.join(os.path.dirname(__file__), "lock")):
        raise OSError(errno.EBUSY, os.strerror(errno.EBUSY))
    return real(path)
pathlib.Path.read_bytes = read_bytes
"""


def planted(folder, code):
    """The environment in which a process runs `code` as it starts."""
    (whole := folder / "sitecustomize.partial").write_text(code)
    whole.replace(folder / "sitecustomize.py")  # an earlier process may be reading it just now
    return {"PYTHONPATH": f"{folder}:{ROOT}"}
