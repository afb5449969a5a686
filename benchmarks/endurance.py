"""The coordinator's memory over many spectra, and its restart and idle cost on a big archive."""

import argparse
import tempfile
import time

from testkit.delays import PLATE, spot_name
from testkit.harness import Daemon, cpu_seconds, memory_mb, spot_bytes, wait_for, write_spot

IDLE_S = 30


def main(spots):
    header = spot_bytes(points=2000)[1]
    with tempfile.TemporaryDirectory() as home, Daemon(home, workers=2).start() as daemon:

        def write(number):
            plate = daemon.exports / f"plate{number // PLATE}"
            write_spot(plate, spot_bytes(number, 2000)[0], header, spot_name(number))

        def await_results(count):
            while daemon.status()["last_seq"] < count:
                time.sleep(0.2)

        for number in range(spots):
            write(number)
            if number % 100 == 0:
                await_results(number - 200)
            if (done := number + 1) in (1000, 2000, 5000, 10_000, spots):
                await_results(done)
                print(
                    f"| Coordinator memory after {done} spectra | "
                    f"{memory_mb(daemon.process.pid):.0f} MB |",
                    flush=True,
                )

        for extra, arguments in enumerate(([], ["--poll"]), start=1):
            daemon.stop()
            daemon.arguments += arguments
            mode, started = "polled" if arguments else "local", time.monotonic()
            daemon.start()
            print(f"| Restart until ready, {mode} | {time.monotonic() - started:.1f} s |")
            wait_for(lambda: not daemon.status()["folders"][0]["scanning"], 300)
            print(
                "| Restart until every file is checked, "
                f"{mode} | {time.monotonic() - started:.1f} s |"
            )
            pids = [daemon.process.pid, *daemon.worker_pids]
            before = sum(map(cpu_seconds, pids))
            time.sleep(IDLE_S)
            print(
                f"| Idle, with workers, {mode} | "
                f"{(sum(map(cpu_seconds, pids)) - before) / IDLE_S:.1%} of a core |"
            )
            started = time.monotonic()
            write_spot(daemon.exports / "plate0", spot=f"Z{extra}")
            wait_for(lambda extra=extra: daemon.status()["last_seq"] >= spots + extra, 600)
            print(f"| A new spot in an old plate, {mode} | {time.monotonic() - started:.1f} s |")
            print(
                f"| Results repeated, {mode} | {daemon.status()['last_seq'] - spots - extra} |",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spots", type=int, default=20_000)
    main(parser.parse_args().spots)
