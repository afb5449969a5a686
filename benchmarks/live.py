"""Delay, throughput, memory and storage of the daemon, and the start-up times of the commands."""

import argparse
import os
import subprocess
import tempfile
import time
from datetime import datetime
from pathlib import Path

import numpy as np

from processing.simulation.write import bruker_files, text_file
from testkit.delays import PLATE, Spots, delays_ms
from testkit.harness import TOFWATCH, Daemon, cpu_seconds, memory_mb, wait_for, write_spot
from testkit.samples import SAMPLES, simulate_sample

ROUNDS = 5  # of a plate; the median and the range are given


def wall_s(*arguments):
    started = time.monotonic()
    subprocess.run([*TOFWATCH, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - started


def folder_bytes(folder, pattern):
    return sum(each.stat().st_size for each in folder.rglob(pattern) if each.is_file())


def row(quantity, result):
    print(f"| {quantity} | {result} |", flush=True)


def plate_figures(home, spots):
    spots.write(home / "plate", PLATE)
    os.sync()  # or the daemon's first flush would write the plate too
    alone = PLATE / wall_s("analyze", home / "plate", "--json", "--jobs", 1)
    with Daemon(home, workers=2).start() as daemon:
        wait_for(lambda: len(daemon.status()["workers"]) == 2)
        pid = daemon.process.pid
        with daemon.subscription(b"result") as socket:
            before, started = cpu_seconds(pid), time.monotonic()
            (home / "plate").rename(daemon.exports / "plate")
            for _ in range(PLATE):
                socket.recv_multipart()
            rate = PLATE / (time.monotonic() - started)
        cpu_s = cpu_seconds(pid) - before
        peak = max(memory_mb(each, "VmHWM") for each in daemon.worker_pids)
    kept = folder_bytes(daemon.state / "acquisitions", "*")
    return {
        "A plate through one `analyze` process, spectra/s": alone,
        "Through the daemon with two workers, spectra/s": rate,
        "The ratio of those": rate / alone,
        "Coordinator's CPU time a spectrum, ms": cpu_s / PLATE * 1e3,
        "A worker's peak memory, MB": peak,
        "Database a result, kB": folder_bytes(daemon.state, "*.sqlite*") / PLATE / 1e3,
        "Kept copy of a spectrum, kB": kept / PLATE / 1e3,
    }


def plates(home, spots):
    rounds = [plate_figures(home / str(number), spots) for number in range(ROUNDS)]
    for quantity in rounds[0]:
        low, middle, high = np.percentile([each[quantity] for each in rounds], [0, 50, 100])
        row(quantity, f"{middle:.3g} ({low:.3g} to {high:.3g})")


def delay(home, spots, count):
    with Daemon(home, workers=2).start() as daemon:
        row("Delay, median and 95th percentile", delays_ms(daemon, spots, "idle", count))
        daemon.stop()
        for number in range(4):
            spots.write(daemon.exports / f"archive{number}", PLATE)
        for each in daemon.exports.glob("archive*/*/*/*/*"):
            os.utime(each, (0, time.time() - 30 * 86_400))
        daemon.start()
        found = delays_ms(daemon, spots, "busy", count // 2)
        if not daemon.status()["backlog"]:
            raise RuntimeError("the backlog ended before the measurement did")
        row("The same while a backlog drains", found)


def large_spectra(home):
    name = next(iter(SAMPLES))
    for points in (200_000, 2_000_000):
        with Daemon(home / str(points)).start() as daemon:
            simulated = simulate_sample(name, 0, points)
            write_spot(daemon.exports / "s", *bruker_files(simulated, "A1", datetime.now()))
            daemon.results(1)
            from_fid = memory_mb(daemon.worker_pids[0], "VmHWM")
            (daemon.exports / "s.txt").write_bytes(text_file(simulated))
            daemon.results(2)
            from_text = memory_mb(daemon.worker_pids[0], "VmHWM")
        row(
            f"A worker at {points:,} points, fid and text", f"{from_fid:.0f} and {from_text:.0f} MB"
        )


def start_up(home, spots):
    fid = spots.write(home / "cold")
    for quantity, arguments in (("`--help`", ["--help"]), ("One spectrum", ["analyze", fid])):
        row(
            f"{quantity}, from a cold start",
            f"{np.median([wall_s(*arguments) for _ in range(7)]):.2f} s",
        )


def main(count):
    spots = Spots()
    print("| Quantity | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        plates(Path(folder, "plate"), spots)
        delay(Path(folder, "delay"), spots, count)
        large_spectra(Path(folder, "large"))
        start_up(Path(folder), spots)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--delays", type=int, default=100, help="how many to measure")
    main(parser.parse_args().delays)
