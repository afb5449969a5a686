"""The pipeline's step from a fit to its homopolymers, their series and their distribution."""

from dataclasses import replace

import numpy as np

from processing.fit.amounts import Fit
from processing.fit.remainder import recurring_remainder
from processing.interpret.analysis import Analysis
from processing.interpret.distribution.moments import (
    ChainPairs,
    Exclusion,
    MetastableIons,
)
from processing.interpret.distribution.oligomers import (
    NOTEWORTHY_SHARE,
    Population,
    distribution_of,
    fragment_tail,
    polymer_ions,
    without_tail,
)
from processing.interpret.homopolymer.condensation import find_condensation
from processing.interpret.homopolymer.describe import (
    MIN_SHARE,
    describe_components,
    describe_series,
    populations,
)
from processing.interpret.homopolymer.identify import Homopolymer, identify
from processing.interpret.homopolymer.oligomers import measure_oligomers
from processing.interpret.homopolymer.snr import signal_to_noise
from processing.model.result import Component
from processing.preprocess.mass_grid import MassGrid
from processing.repeat.windowed_snr import SnrProfile

# Among a list's unrelated peaks, a spacing that is no known unit has to explain this share.
LEAST_UNNAMED = 0.5


def with_homopolymers(analysis: Analysis, fit: Fit, signal: MassGrid) -> Analysis:
    """The analysis with the fit's homopolymers, or as it was if none of them is worth reporting.

    `signal` is the mean signal in which the spacings were looked for.
    """
    method, is_list = analysis.method, analysis.trace.is_peak_list
    if uncorrected := method.processing.resampling == "interpolation" and not is_list:
        fit = _without_jacobian(fit)
    oligomers = measure_oligomers(fit, analysis.trace)
    found: list[tuple[Homopolymer, SnrProfile | None]] = []
    for number in range(len(fit.hypothesis.components)):
        profile, snr = signal_to_noise(analysis, fit, number, signal)
        polymer = identify(fit, number, oligomers, method, snr, analysis.is_negative)
        if polymer and polymer.ions >= MIN_SHARE * fit.amounts.sum():
            if method.processing.baseline != "none":
                polymer = replace(polymer, fragments=fragment_tail(populations([polymer])[0]))
            found.append((polymer, profile))
    is_named = any(polymer.repeat.formula for polymer, _ in found)
    if not found or (is_list and not is_named and fit.comparison.explained_share < LEAST_UNNAMED):
        return analysis
    found.sort(key=lambda each: -each[0].ions)
    polymers = [polymer for polymer, _ in found]
    # The method's own polymer is the one to report on, even beside a stronger contaminant.
    wanted = method.expected_unit.formula if method.expected_unit else None
    first = next(
        (n for n, each in enumerate(polymers) if wanted and each.chemistry.unit == wanted), 0
    )
    main, profile = found[first]

    species, rest = populations(polymers), []
    if not (uncorrected or is_list) and (remainder := recurring_remainder(fit)):
        rest = [Population(remainder[0], *remainder, species[0].adduct_u)]
        rest = without_tail(rest, polymers[0].fragments)
    exclusions = _set_apart(fit, polymers)
    ions = polymer_ions(species, main.average_repeat_u, exclusions)
    distribution = distribution_of(species, rest, 1 - fit.comparison.explained_share)
    if method.processing.baseline == "none" and not is_list:
        # Whoever asks for no baseline gets the range summed as it is.
        ions = replace(ions, grid=analysis.grid.crop(*ions.mz_range), cells_per_repeat=None)
        distribution = ions.distribution(species[0].adduct_u)
    is_blend = len(polymers) > 1
    alone = Component(1.0, main.repeat, distribution)
    return replace(
        analysis,
        fit=fit,
        comparison=fit.comparison,
        profile=profile,
        ions=ions,
        snr=main.repeat.snr,
        distribution=distribution,
        homopolymer=main,
        polymers=tuple(polymers),
        components=describe_components(polymers) if is_blend else (alone,),
        series=describe_series(polymers, first),
        condensation=find_condensation(
            analysis.grid, ions.mz_range, ions.peak_mz, main.average_repeat_u, main.chemistry
        ),
    )


def _without_jacobian(fit: Fit) -> Fit:
    """The amounts as plain interpolation gives them, growing with the width of a sample."""
    factor = np.sqrt(fit.hypothesis.average_mz / fit.observation.edges[-1])
    return replace(fit, amounts=fit.amounts * factor, uncertainties=fit.uncertainties * factor)


def _set_apart(fit: Fit, polymers: list[Homopolymer]) -> tuple[Exclusion, ...]:
    """What was fitted but counts otherwise in the averages, or not at all."""
    exclusions: list[Exclusion] = [
        each.fragments
        for each in polymers
        if each.fragments and each.fragments.share >= NOTEWORTHY_SHARE
    ]
    total = float(fit.amounts.sum())
    broad = sum(
        ions
        for ions, each in zip(fit.totals.tolist(), fit.hypothesis.series, strict=True)
        if each.is_broad
    )
    paired = sum(series.paired for each in polymers for series in each.series)
    exclusions += [MetastableIons(broad / total)] if broad else []
    exclusions += [ChainPairs(paired / total)] if paired else []
    return tuple(exclusions)
