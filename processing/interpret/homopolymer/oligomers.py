"""The members of a fitted series, each with its ions and the m/z at which its peaks lie."""

from dataclasses import dataclass

import numpy as np

from processing.fit.amounts import Fit
from processing.interpret.homopolymer.end_mass import MIN_OLIGOMERS, EndMass, fit_end_mass
from processing.model.peaks import Peaks
from processing.numerics.arrays import TINY, Floats, Mask, median
from processing.preprocess.sampling import Trace

SEEN_SNR, MASS_SNR = 3.0, 10.0  # peaks below the latter place no end group (van Rooij et al. 1996)
LEAST_PLACED = 0.05  # of the tallest member


@dataclass(frozen=True)
class Oligomers:
    """One series at one charge. `lengths` count repeats above the residual mass.

    `mz` is monoisotopic where isotopes are resolved and average elsewhere; it is the model's own
    if no peak was `seen`. `placed` marks the members that are fit to give an end mass.
    `rounding_mz` is 1 for a list of whole numbers, and else 0.
    """

    charge: int
    lengths: Floats
    mz: Floats
    average_mz: Floats
    counts: Floats
    uncertainties: Floats
    seen: Mask
    placed: Mask
    rounding_mz: float

    def end_mass(
        self, used: Mask, exact_repeat_u: float | None, calibration_uncertainty: float
    ) -> EndMass:
        """`fit_end_mass` on the masses of these members' ions."""
        return fit_end_mass(
            self.lengths[used],
            self.charge * self.mz[used],
            exact_repeat_u,
            calibration_uncertainty,
            rounding_u=self.charge * self.rounding_mz,
        )


def measure_oligomers(fit: Fit, trace: Trace) -> list[Oligomers]:
    """Of every series of a fit to this trace. A peak list gives its own m/z."""
    hypothesis, listed = fit.hypothesis, trace.listed
    shifts = _from_list(fit, Peaks.from_list(*listed)) if listed else _from_profile(fit)
    found = []
    for series, own in zip(hypothesis.series, hypothesis.members, strict=True):
        component, counts = hypothesis.components[series.component], fit.amounts[own]
        expected = hypothesis.average_mz[own]
        if component.resolved:
            expected = hypothesis.response.seen_at(hypothesis.masses(series) / series.charge)
        snr = counts / fit.uncertainties[own]
        width = hypothesis.response.width_at(float(expected[-1])) * np.exp(series.log_broadening)
        seen = (np.abs(shifts[own]) < width + 1 / series.charge * (not series.odds)) & (
            snr > SEEN_SNR
        )
        shift = np.where(seen, shifts[own], 0.0)
        lengths = series.lengths - series.lengths[counts.argmax()]
        lengths += series.charge * expected[counts.argmax()] // component.measured_repeat_u
        placed = _placed(seen & (counts >= LEAST_PLACED * counts.max()), snr, shift)
        found.append(
            Oligomers(
                series.charge,
                lengths,
                expected + shift,
                hypothesis.average_mz[own],
                counts,
                fit.uncertainties[own],
                seen,
                placed,
                rounding_mz=1.0 if listed and trace.is_mz_whole else 0.0,
            )
        )
    return found


def _from_profile(fit: Fit) -> Floats:
    """How far each species' peaks lie above the model's, in m/z, by one linear step."""
    observation = fit.observation
    design = fit.hypothesis.design(observation.edges)
    slopes, weights = design.shifts(fit.amounts), observation.weights**2
    misfit = observation.counts - fit.comparison.model
    return np.asarray(slopes @ (weights * misfit) / (np.asarray(slopes.power(2) @ weights) + TINY))


def _from_list(fit: Fit, listed: Peaks) -> Floats:
    """The same from the listed masses themselves, which drawing them has rounded."""
    sticks, count = fit.hypothesis.sticks, len(fit.amounts)
    nearest = listed.nearest(sticks.mz)
    miss, expected = listed.mz[nearest] - sticks.mz, fit.amounts[sticks.species] * sticks.share
    weights = (
        sticks.share**2 * (np.abs(miss) < sticks.width_u) * (listed.area[nearest] > expected / 3)
    )
    total = np.bincount(sticks.species, weights, count)
    return np.where(
        total > 0, np.bincount(sticks.species, weights * miss, count) / (total + TINY), np.nan
    )


def _placed(strong: Mask, snr: Floats, shift: Floats) -> Mask:
    """Peaks that are clear enough, without those that another peak has pulled aside."""
    clear = strong & (snr >= MASS_SNR)
    used = clear if clear.sum() >= 2 * MIN_OLIGOMERS else strong
    if used.sum() > 2 * MIN_OLIGOMERS:
        miss = np.abs(shift - median(shift[used]))
        used = used & (miss <= 6 * median(miss[used]) + 1e-3)
    return np.asarray(used)
