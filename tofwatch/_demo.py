"""The real daemon and its workers, fed by a simulated instrument."""

import gc
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from daemon.coordinator import run_daemon
from daemon.monitoring.status import Status
from daemon.settings.config import Overrides, load_config
from daemon.settings.schema import Settings
from daemon.web.server import usual_or_free
from processing.output.export.tables import csv_heading, csv_text
from processing.simulation.plate import SHEET_COLUMNS, SHEET_ROWS, SPOTS, simulate_plate
from processing.simulation.write import write_bruker


def run_demo(
    spectra: int | None, interval_s: float, listen: str | None, publish: str | None
) -> None:
    """Run a daemon in a temporary folder, and write it a spot every `interval_s`.

    It stops after `spectra` results. With None, one plate is measured and the daemon runs on.
    """
    with _scratch_folder() as scratch:
        exports, stop = Path(scratch, "exports"), threading.Event()
        exports.mkdir()
        sheet = csv_heading(SHEET_COLUMNS) + csv_text(SHEET_ROWS)
        (exports / "samples.csv").write_text(sheet, encoding="utf-8", newline="")
        settings = {
            "folders": [str(exports)],
            "state": str(Path(scratch, "state")),
            "listen": listen or usual_or_free(Settings().listen),
            "publish": publish
            or "tcp://" + usual_or_free(Settings().publish.removeprefix("tcp://")),
            "log": {"format": "console"},
        }
        instrument = threading.Thread(
            target=_measure, args=(exports, spectra or len(SPOTS), interval_s, stop)
        )

        def turn(status: Status) -> bool:
            if status.ready and status.endpoints and instrument.ident is None:
                print(
                    f"The demo's page is at {status.endpoints.http}/  (Ctrl-C stops it)", flush=True
                )
                instrument.start()
            return spectra is None or status.last_seq < spectra

        try:
            run_daemon(lambda: load_config(None, Overrides(settings)), turn)
        finally:
            stop.set()
            if instrument.is_alive():
                instrument.join()


@contextmanager
def _scratch_folder() -> Iterator[str]:
    scratch = tempfile.mkdtemp(prefix="tofwatch-demo-")
    try:
        yield scratch
    finally:
        gc.collect()  # closes the ended threads' connections; Windows deletes no open store
        shutil.rmtree(scratch, ignore_errors=True)


def _measure(exports: Path, count: int, interval_s: float, stop: threading.Event) -> None:
    for sample, spot, simulated in islice(simulate_plate(seed=1), count):
        write_bruker(simulated, exports / sample, spot)
        if stop.wait(interval_s):
            return
