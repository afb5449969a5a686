"""What the server of `tests.forked` does once, so that the processes it forks need not."""

import gc
from importlib import import_module

from testkit.harness import spot_bytes
from tests.support import result_of

for name in ("daemon.coordinator", "daemon.workers.worker", "tests.forked"):
    import_module(name)
fid, acqu = spot_bytes()
result_of(fid, "fid", acqu)  # the first analysis loads the library and works out isotope patterns
gc.freeze()  # or each process would copy all these pages, to look for garbage in them
