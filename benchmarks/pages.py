"""How fast the pages answer with many stored results and a full plate of 384 spots."""

import argparse
import statistics
import tempfile
import time
from contextlib import closing
from datetime import date, timedelta
from itertools import islice

from msgspec.structs import replace

from daemon.store.database import Database
from daemon.store.results import Origin, Results
from processing.evaluate import evaluate
from processing.formats.acquisition import Acquisition
from processing.model.plan import Plan
from processing.simulation.plate import SAMPLES, simulate_plate
from processing.simulation.write import text_file
from testkit.delays import PLATE, spot_name
from testkit.harness import Daemon

REPEATS, LIMIT_MS = 20, 300


def fill(state, count):
    """Results of the demo's samples, a plate a day, ending with a full one."""
    plan, now = Plan(), time.time()
    models = [
        (name, *evaluate(Acquisition("/spectrum.txt", text_file(simulated)), plan))
        for name, _, simulated in islice(simulate_plate(seed=1), len(SAMPLES))
    ]
    state.mkdir()
    with closing(Database(state, create=True)) as database, database.transaction():
        results, methods = Results(database), plan.methods
        for number in range(-count, 0):
            plate, position = divmod(number, PLATE)
            (name, model), spot = models[number % len(models)], spot_name(position)
            path = f"/exports/plate{plate}/{name}/0_{spot}/1/1SRef/fid"
            source = replace(model.source, path=path, sample=name, spot=spot)
            origin = Origin(path, "/exports", "0" * 64, False, now + 86_400 * plate + 10 * position)
            results.add(origin, [replace(model, source=source)], methods)
            methods = []


def times_ms(daemon, path):
    for _ in range(REPEATS):
        started = time.perf_counter()
        code, body = daemon.get(path)
        if code != 200:
            raise RuntimeError(f"{path}: {code} {body}")
        yield 1000 * (time.perf_counter() - started)


def main(count):
    since, until = (date.today() - timedelta(days) for days in (250, 200))
    paths = {
        "Live view": "/",
        "History, unfiltered": "/history",
        "History by sample, verdict and dates": (
            f"/history?sample=peg&verdict=pass&from={since}&to={until}"
        ),
        "History, where nothing matches": "/history?sample=none",
        "History by polymer": "/history?polymer=PMMA",
        "Search in all fields": "/history?q=PEO+H/OH",
        "Search, where nothing matches": "/history?q=nobody",
    }
    with tempfile.TemporaryDirectory() as home, Daemon(home) as daemon:
        fill(daemon.state, count)
        daemon.start()
        if daemon.get("/")[1].count("data-spot=") != PLATE:
            raise RuntimeError("the live view does not show the full plate")
        print(f"| Page | Median | Slowest of {REPEATS} |\n|---|---|---|")
        slowest = 0.0
        for name, path in paths.items():
            times = list(times_ms(daemon, path))
            slowest = max(slowest, *times)
            print(f"| {name} | {statistics.median(times):.0f} ms | {max(times):.0f} ms |")
    if slowest > LIMIT_MS:
        raise SystemExit(f"a page took more than {LIMIT_MS} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=int, default=100_000)
    main(parser.parse_args().results)
