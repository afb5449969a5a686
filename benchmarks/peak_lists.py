"""Lists picked from the measured polymer spectra: recognised, and analysed as the profile is?"""

import argparse

import numpy as np

import tofwatch
from processing.chemistry.cations import find_cation
from testkit import DATA
from testkit.picking import draw_picker, pick

MEASURED = DATA / "polymers"
# Three blurs in u, from single isotopes or noise to whole clusters, and where the matrix ends.
SPECTRA = {
    "peg-sodium-potassium": ((0.02, 0.05, 1.0), 0),
    "ps-1k": ((0.02, 0.06, 1.2), 0),
    "ps-9k": ((0.3, 1.5, 4.0), 0),
    "ps-20k-miscalibrated": ((1.0, 4.0, 8.0), 0),
    "ps-weak-on-steep-baseline": ((0.15, 1.0, 2.0), 1500),
}
REPEAT_TOLERANCE, MN_TOLERANCE = 0.002, 0.05


def ion_m_n(result):
    main = result.series[0].cation if result.series else None
    is_neutral = result.distribution.basis == "neutral" and main
    return result.distribution.m_n + (find_cation(main).average_mass if is_neutral else 0)


def score(name, seeds, verbose):
    """For each list: whether it is recognised, has the repeat, has Mn too, and passes if wrong."""
    mz, intensity = np.loadtxt(MEASURED / f"{name}.txt", unpack=True)
    profile = tofwatch.analyze_arrays(mz, intensity)
    blurs_u, matrix_mz = SPECTRA[name]
    for seed in seeds:
        rng = np.random.default_rng([seed, len(name)])
        picker = draw_picker(rng, blurs_u)
        listed = pick(mz, intensity, picker, rng, matrix_mz)
        result = tofwatch.analyze_arrays(*listed)
        is_list = bool(result.processing) and result.processing.sampling == "peak_list"
        repeat = result.repeat.mass if result.repeat else np.nan
        m_n = ion_m_n(result) if result.distribution else np.nan
        has_repeat = abs(repeat / profile.repeat.mass - 1) < REPEAT_TOLERANCE
        is_right = has_repeat and abs(m_n / ion_m_n(profile) - 1) < MN_TOLERANCE
        if verbose and not (is_list and is_right):
            found = f"{len(listed[0])} rows, {result.qc.verdict}, {repeat:.3f} u, Mn {m_n:.0f}"
            print(name, seed, picker, found, flush=True)
        yield is_list, has_repeat, is_right, not is_right and result.qc.verdict == "pass"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--lists", type=int, default=20, help="of each spectrum")
    parser.add_argument("--verbose", action="store_true", help="describe each miss")
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.lists)
    print("| Spectrum | Lists | Recognised | Repeat | Repeat and Mn | Wrong, yet `pass` |")
    print("|---|---|---|---|---|---|")
    for name in SPECTRA:
        counts = np.sum(list(score(name, seeds, options.verbose)), axis=0)
        print(f"| {name} | {len(seeds)} | {' | '.join(map(str, counts))} |", flush=True)
