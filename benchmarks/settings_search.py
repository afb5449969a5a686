"""The settings search on simulated instruments, and with `--spectra` one run through spectra."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from processing.simulation.blends import METHOD, SEARCH_PLAN
from processing.workflows.settings_search.outcome import SearchOutcome
from testkit import instruments as sim

TARGET = 0.1  # of the true J at the start
Case = tuple[str, str, int]  # the kind of instrument, its noise and the seed
Runs = dict[Case, tuple[sim.TunableInstrument, dict[str, float], SearchOutcome]]


def row(label: str, cases: Sequence[Case], runs: Runs) -> str:
    shares, counts, by_itself, covered, widths, idle, missed = [], [], [], [], [], [], []
    for case in cases:
        instrument, best, outcome = runs[case]
        shares.append(instrument.true_j(best) / sim.START_J)
        counts.append(outcome.measurements)
        by_itself.append(outcome.stop != "limit")
        for each, optimum, span in zip(
            outcome.settings, instrument.optimum, sim.HIGH - sim.LOW, strict=True
        ):
            if np.isfinite(optimum):
                missed.append(each.has_effect is False)
                if each.interval:
                    covered.append(each.interval[0] <= optimum <= each.interval[1])
                    widths.append(np.ptp(each.interval) / span)
            elif case[0] == "idle setting":
                idle.append(each.has_effect is False)
    cells = [
        label,
        f"{np.count_nonzero(np.array(shares) <= TARGET)} of {len(cases)}",
        f"{np.median(shares):.3f}",
        f"{np.median(counts):.0f}",
        f"{np.mean(by_itself):.0%}",
        f"{np.mean(covered):.0%}" if covered else "",
        f"{np.median(widths):.0%}" if widths else "",
        f"{sum(idle)} of {len(idle)}" if idle else "",
        f"{sum(missed)} of {len(missed)}" if missed else "",
    ]
    return f"| {' | '.join(cells)} |"


def instruments(seeds: range) -> None:
    """Odd seeds are searched with no steps given."""
    runs: Runs = {}
    print(
        "| Instruments | J fell to a tenth | Median J over start | Median measurements "
        "| Ended before the limit | Optimum in interval | Median width | Idle found "
        f"| Wrongly idle |\n{'|---' * 9}|"
    )
    for kind in (*sim.DEVELOPED_ON, *sim.HELD_OUT):
        cases = [(kind, noise, seed) for noise in sim.NOISES for seed in seeds]
        for case in cases:
            search = sim.run_search(instrument := sim.tunable_instrument(*case), case[2] % 2 == 0)
            runs[case] = instrument, search.best or instrument.start, search.outcome
        print(row(kind + "*" * (kind in sim.HELD_OUT), cases, runs), flush=True)
    for noise in sim.NOISES:
        print(row(f"noise: {noise}", [each for each in runs if each[1] == noise], runs))
    print(row("all", list(runs), runs))


def through_spectra(folder: Path, seed: int) -> None:
    """Play the operator: run the command, export what it asks for, and again until it ends."""
    (folder / "search.toml").write_text(SEARCH_PLAN, encoding="utf-8")
    (folder / "method.toml").write_text(METHOD, encoding="utf-8")
    (exports := folder / "exports").mkdir()
    command = [sys.executable, "-m", "tofwatch", "bias", "search", str(folder / "search.toml")]
    command += [str(exports), "--method", str(folder / "method.toml")]
    rng, asked, visits = np.random.default_rng(seed), [], 0
    while (found := json.loads(subprocess.check_output([*command, "--json"])))["acquire"]:
        visits += 1
        for each in found["acquire"]:
            if (path := exports / f"{each['name']}.txt").exists():
                sys.exit("\n".join(found["warnings"]))
            path.write_bytes(sim.tuning_spectrum(each["settings"], rng))
            asked.append(each["settings"])
    subprocess.run(command, check=True)
    best = {each["name"]: each["best"] for each in found["settings"]}
    start, end = sim.true_bias(asked[0]), sim.true_bias(best)
    print(f"\n{len(asked)} spectra in {visits} batches. True Q/k0 went from {start:.2e} to")
    print(f"{end:.2e} per u, and so the true J to {(end / start) ** 2:.3f} of its start.")
    print("True optimum:", sim.LOW + sim.LEAST_BIASED * (sim.HIGH - sim.LOW), "with any lens")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", default="1000:1008", metavar="FIRST:END")
    parser.add_argument("--spectra", action="store_true")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="An empty one for the spectra.")
    arguments = parser.parse_args()
    seeds = range(*map(int, arguments.seeds.split(":")))
    if not arguments.spectra:
        instruments(seeds)
        return
    with tempfile.TemporaryDirectory() as folder:
        through_spectra(arguments.keep or Path(folder), seeds[0])


if __name__ == "__main__":
    main()
