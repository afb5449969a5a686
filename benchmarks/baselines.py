"""The baseline experiment of Wallace and Guttman (2002), Appendix B, on a simulated PEG."""

from testkit import cases
from testkit.scoring.baselines import experiment

if __name__ == "__main__":
    print("| Baseline | A | Left in: Mn, Mw, Mz | Default: Mn, Mw, Mz |\n|---|---|---|---|")
    for shape, level in [("none", 0), *((each, a) for a in (100, 10) for each in cases.BASELINES)]:
        cells = (", ".join(f"{value:.0f}" for value in part) for part in experiment(shape, level))
        print(f"| {shape} | {level} | {' | '.join(cells)} |")
