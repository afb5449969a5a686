"""The fidelity of textbook reactions with two cations, and whether a wrong product ever passes."""

import argparse
import statistics
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat

from processing.output.reaction import answer
from testkit.scoring.reactions import SETUPS, TOLERANCE, mixture, wrong_product

HEADING = (
    "| Spectra | Count | Within 0.03 | Further off | Not determined | Truth outside its range "
    "| Within 2 uncertainties | Median error | Wrong products that pass | Of those, beyond the "
    "stated tolerance |"
)


def row(setup, mixtures, wrong):
    errors = [
        (abs(each.error), each.result.reaction.fidelity_uncertainty)
        for each in mixtures
        if each.error is not None
    ]
    right = sum(error <= TOLERANCE for error, _ in errors)
    passing = [each for each in wrong if each.result.qc.verdict == "pass"]
    cells = (
        setup,
        len(mixtures),
        *(
            f"{n / len(mixtures):.1%}"
            for n in (right, len(errors) - right, len(mixtures) - len(errors))
        ),
        sum(map(is_outside, mixtures)),
        f"{statistics.mean(error <= 2 * sigma for error, sigma in errors):.0%}",
        f"{statistics.median(error for error, _ in errors):.3f}",
        f"{len(passing)} of {len(wrong)}",
        sum(each.nearest_u > each.result.reaction.mass_tolerance_u for each in passing),
    )
    return f"| {' | '.join(map(str, cells))} |"


def is_outside(trial):
    bounds = trial.result.reaction and trial.result.reaction.fidelity_range
    return bool(bounds) and not bounds[0] - TOLERANCE <= trial.truth <= bounds[1] + TOLERANCE


def describe(trial):
    found = trial.result.reaction
    said = f"{answer(found)}. {found.reason or ''}" if found else trial.result.qc
    return f"truth {trial.truth:.3f}: {trial.description}\n      {trial.result.qc.verdict}: {said}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", default="1000:1100", metavar="FIRST:STOP")
    parser.add_argument("--setups", nargs="+", choices=SETUPS, default=list(SETUPS))
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--failures", action="store_true", help="describe every miss")
    options = parser.parse_args()
    seeds = range(*map(int, options.seeds.split(":")))
    print(HEADING, "|---" * (HEADING.count("|") - 1) + "|", sep="\n")
    with ProcessPoolExecutor(options.jobs) as pool:
        for setup in options.setups:
            mixtures = list(pool.map(mixture, repeat(setup), seeds))
            wrong = list(pool.map(wrong_product, repeat(setup), seeds[: len(seeds) // 2]))
            print(row(setup, mixtures, wrong), flush=True)
            if options.failures:
                for seed, each in zip(seeds, mixtures, strict=True):
                    if each.error is None or abs(each.error) > TOLERANCE:
                        print(f"  {seed} {describe(each)}")
                for seed, each in zip(seeds, wrong, strict=False):
                    if each.error is not None and each.error > TOLERANCE:
                        print(f"  {seed} wrong product, {describe(each)}")


if __name__ == "__main__":
    main()
