"""Full-sized spots for a running daemon, and the delay until their results."""

import json
import time
from datetime import datetime

import numpy as np

from processing.simulation.write import bruker_files
from testkit.harness import write_spot
from testkit.samples import SAMPLES, simulate_sample

PLATE = 384
KINDS = 24  # different spectra, which take turns on a plate


def spot_name(number):
    """A1 to P24, and round again."""
    row, column = divmod(number % PLATE, 24)
    return f"{'ABCDEFGHIJKLMNOP'[row]}{column + 1}"


class Spots:
    """Spectra of 200,000 points. No two have the same bytes."""

    def __init__(self):
        names = list(SAMPLES)
        self._files = [
            bruker_files(simulate_sample(names[seed % len(names)], seed), "A1", datetime.now())
            for seed in range(KINDS)
        ]
        self._written = 0

    def write(self, folder, count=1):
        for _ in range(count):
            number = self._written = self._written + 1
            data, header = self._files[number % KINDS]
            data = number.to_bytes(4, "little") + data[4:]
            path = write_spot(folder, data, header, spot_name(number))
        return path


def delays_ms(daemon, spots, name, count):
    """From the last byte of each new fid to its result on the PUB socket."""
    rng, delays = np.random.default_rng(0), []
    with daemon.subscription(b"result") as socket:
        for _ in range(count):
            time.sleep(rng.uniform(0.05, 0.2))
            path = spots.write(daemon.exports / name)
            written = time.monotonic()
            while json.loads(socket.recv_multipart()[1])["source"]["path"] != str(path):
                pass
            delays.append(1000 * (time.monotonic() - written))
    return f"{np.median(delays):.0f} and {np.percentile(delays, 95):.0f} ms"
