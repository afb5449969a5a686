"""How long a correction takes, and how work for the page delays live results."""

import argparse
import io
import itertools
import json
import tempfile
import threading
import time
import zipfile

import numpy as np

from testkit.delays import Spots, delays_ms
from testkit.harness import Daemon, wait_for

ZIPPED = 48  # spots in one upload, 38 MB
CORRECTIONS = 10


def correct(daemon, seq, mz_min):
    """The `seq` of the new result, and the seconds until that and until its page."""
    started, address = time.monotonic(), f"/api/results/{seq}/corrections"
    daemon.post(address, {"changes": {"mz_min": mz_min}})
    successor = wait_for(lambda: daemon.json(address)["successor"])
    stored_s = time.monotonic() - started
    daemon.get(f"/results/{successor}")
    return successor, stored_s, time.monotonic() - started


def keep_uploading(daemon, data, stop):
    """Two uploads are under way at all times."""
    headers, waiting = {"Content-Type": "application/octet-stream"}, []
    for number in itertools.count():
        reply = daemon.get(f"/api/uploads?name={number}.zip", headers, data)[1]
        waiting = [*waiting[-1:], f"/api/uploads/{json.loads(reply)['id']}"]
        while len(waiting) == 2 and not daemon.json(waiting[0])["done"]:
            if stop.wait(0.2):
                return


def keep_correcting(daemon, seq, stop):
    while not stop.wait(1.0):
        seq = correct(daemon, seq, 400 + seq % 100)[0]
        daemon.get("/history?q=PEG")


def main(count):
    spots, packed, stop = Spots(), io.BytesIO(), threading.Event()
    with tempfile.TemporaryDirectory() as home, Daemon(home, workers=2).start() as daemon:
        spots.write(daemon.home / "zipped", ZIPPED)
        with zipfile.ZipFile(packed, "w") as archive:
            for path in (daemon.home / "zipped").rglob("*"):
                archive.write(path, path.relative_to(daemon.home))
        wait_for(lambda: len(daemon.status()["workers"]) == 2)
        delays_ms(daemon, spots, "warming", 2)
        figures = {}
        figures["Delay, median and 95th percentile"] = delays_ms(daemon, spots, "quiet", count)
        daemon.get("/results/1")
        seq, times = 1, []
        for number in range(CORRECTIONS):
            seq, *seconds = correct(daemon, seq, 400 + number)
            times.append(seconds)
        stored_s, shown_s = np.median(times, axis=0)
        figures["A correction until its result, and its page"] = (
            f"{stored_s:.2f} and {shown_s:.2f} s"
        )
        users = [
            threading.Thread(target=keep_uploading, args=(daemon, packed.getvalue(), stop)),
            threading.Thread(target=keep_correcting, args=(daemon, seq, stop)),
        ]
        for each in users:
            each.start()
        try:
            figures["Delay beside uploads and corrections"] = delays_ms(
                daemon, spots, "busy", count
            )
        finally:
            stop.set()
            for each in users:
                each.join()
    print("| Quantity | Result |\n|---|---|")
    for quantity, result in figures.items():
        print(f"| {quantity} | {result} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spots", type=int, default=30)
    main(parser.parse_args().spots)
