"""Random samples from an independent simulator, analysed with no method: how often all is right.

Develop on the development kinds and some seeds. Report on other seeds, and on `--held-out`.
"""

import argparse
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import tofwatch
from testkit.independent.cases import kinds, make_case
from testkit.independent.isotopes import mass
from testkit.independent.scoring import Score, reported_units, score


@dataclass(frozen=True)
class Outcome:
    kind: str
    is_blank: bool
    has_pickup: bool
    score: Score
    passed: bool
    seconds: float  # of processor time, which other work on the machine leaves alone
    description: str


def run(kind, seed):
    case = make_case(kind, seed)
    start = time.process_time()
    try:
        result = tofwatch.analyze_arrays(case.mz, case.intensity)
    except Exception as error:  # One crash is one miss, and must not cost the whole table.
        result, marks, answer = None, Score(("crash",)), repr(error)
    seconds = time.process_time() - start
    if result:
        marks, answer = score(result, case.truth), describe_result(result)
    faults = ", ".join(marks.faults + ("cation or ends",) * marks.wrong_identity)
    return Outcome(
        kind=kind,
        is_blank=not case.truth.series,
        has_pickup="pickup" in case.conditions,
        score=marks,
        passed=bool(result) and result.qc.verdict == "pass",
        seconds=seconds,
        description=f"{kind} {seed} [{faults}] truth: {describe_case(case)} | answer: {answer}",
    )


def describe_case(case):
    parts = [
        f"{'/'.join(f'{unit} {mass(unit):.2f}' for unit in series.units)}, "
        f"{series.ends or 'ring'} + {series.cation}"
        + (f" z={','.join(map(str, series.charges))}" if series.charges != (1,) else "")
        + f" {series.share:.0%}"
        for series in case.truth.series
    ]
    parts.append(f"Mn {case.truth.m_n:.0f}" if parts else "blank")
    return f"{'; '.join(parts)} ({', '.join(case.conditions)})"


def describe_result(result):
    parts = ["copolymer"] * bool(result.copolymer)
    parts += [f"{unit.formula or '?'} {unit.mass:.3f}" for unit in reported_units(result)]
    parts += [
        f"{'?' if s.end_groups is None else s.end_groups or 'ring'} + {s.cation or '?'} "
        f"{s.share:.0%}"
        for s in result.series
    ]
    if result.distribution:
        parts.append(f"Mn {result.distribution.m_n:.0f} {result.distribution.basis}")
    if explained := getattr(getattr(result, "fit", None), "explained", None):
        parts.append(f"explained {explained:.2f}")
    findings = ", ".join(finding.check for finding in result.qc.findings)
    return f"{'; '.join(parts) or 'nothing'} | {result.qc.verdict} {findings}".rstrip()


def share(flags):
    flags = list(flags)
    return f"{sum(flags)}/{len(flags)} ({100 * sum(flags) / len(flags):.1f} %)" if flags else "-"


def median_percent(values):
    values = [abs(value) for value in values if value is not None]
    return f"{100 * statistics.median(values):.2f} %" if values else "-"


def slowest(outcomes):
    return f"{max(o.seconds for o in outcomes):.2f} s"


# Each column is a heading, its target and the function that gives a cell from some outcomes.
POLYMER_COLUMNS = (
    ("Fully right", "95 %", lambda some: share(not o.score.faults for o in some)),
    (
        "Wrong under `pass`",
        "under 0.5 %",
        lambda some: share(o.passed and bool(o.score.faults) for o in some),
    ),
    ("Median error of Mn", "", lambda some: median_percent(o.score.m_n_error for o in some)),
    (
        "Mn within 2 uncertainties",
        "90 to 99 %",
        lambda some: share(o.score.covered for o in some if o.score.covered is not None),
    ),
    (
        "Median uncertainty",
        "under 0.5 %",
        lambda some: median_percent(o.score.uncertainty for o in some),
    ),
    ("Wrong cation or ends", "", lambda some: share(o.score.wrong_identity for o in some)),
    ("Slowest", "2 s", slowest),
)
BLANK_COLUMNS = (
    ("False polymers", "under 0.5 %", lambda some: share(bool(o.score.faults) for o in some)),
    (
        "Of those with pickup",
        "under 0.5 %",
        lambda some: share(bool(o.score.faults) for o in some if o.has_pickup),
    ),
    ("Under `pass`", "", lambda some: share(o.passed and bool(o.score.faults) for o in some)),
    ("Slowest", "2 s", slowest),
)


def table(title, columns, outcomes):
    """A Markdown table with a row for each kind, the total and the targets."""
    headings, targets, cells = zip(*columns, strict=True)
    groups = {}
    for outcome in outcomes:
        groups.setdefault(outcome.kind, []).append(outcome)
    groups["**Total**"] = outcomes
    rows = [(title, *headings), ["---"] * (len(columns) + 1)]
    rows += [(name, *(cell(some) for cell in cells)) for name, some in groups.items()]
    rows.append(("Target", *targets))
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def seed_range(text):
    start, stop = text.split(":")
    return range(int(start), int(stop))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--held-out", action="store_true", help="the kinds kept for reporting")
    parser.add_argument("--seeds", type=seed_range, default=range(10), metavar="START:STOP")
    parser.add_argument("--kinds", metavar="A,B", help="only these kinds")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="processes")
    parser.add_argument("--failures", action="store_true", help="one line for each miss")
    options = parser.parse_args()
    known = kinds(options.held_out)
    names = options.kinds.split(",") if options.kinds else list(known)
    if unknown := [name for name in names if name not in known]:
        parser.error(f"no kind {', '.join(unknown)}; choose from {', '.join(known)}")

    work = [(name, seed) for name in names for seed in options.seeds]
    with ProcessPoolExecutor(options.jobs) as pool:
        outcomes = list(pool.map(run, *zip(*work, strict=True)))
    if polymers := [o for o in outcomes if not o.is_blank]:
        print(table("Polymers", POLYMER_COLUMNS, polymers))
    if blanks := [o for o in outcomes if o.is_blank]:
        print(table("Blanks", BLANK_COLUMNS, blanks))
    if options.failures:
        for outcome in outcomes:
            if outcome.score.faults or outcome.score.wrong_identity:
                print(f"- {outcome.description}")


if __name__ == "__main__":
    main()
