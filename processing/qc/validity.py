"""Can the averages be trusted?"""

from collections.abc import Iterator

import numpy as np

from processing.interpret.analysis import Analysis
from processing.interpret.distribution.unresolved import (
    MIN_WEIGHT_BEYOND,
    unresolved_envelope_beyond,
    weight_share,
)
from processing.interpret.homopolymer.axis_error import Shift
from processing.interpret.homopolymer.naming import everyday_alternative
from processing.interpret.reaction.reasons import UnsupportedShift
from processing.model.result import Finding

# An end that fades into the noise is a rough figure, so it is given this much more room.
FADING_ALLOWANCE = 2.0
EDGE_REPEATS = 1.5  # an end this close to that of the acquired range is cut off by it
EDGE_FRACTION = 0.02  # the same for an unresolved envelope, as a fraction of the acquired range
# Shares of the ions. Fewer hardly move Mn, and clusters are never more.
MIN_DIMERS, MAX_DIMERS = 0.015, 0.25


def truncated_distribution(analysis: Analysis) -> Iterator[Finding]:
    """Warn of each end at which the distribution is still high when its signal stops."""
    if analysis.ions is None or analysis.signal_range is None:
        return
    acquired = float(analysis.trace.mz[0]), float(analysis.trace.mz[-1])
    margin = EDGE_FRACTION * (acquired[1] - acquired[0])
    if analysis.repeat:
        margin = EDGE_REPEATS * analysis.repeat.mass
    settings, measured = analysis.method.processing, analysis.spectrum.mz
    ends = zip(
        ("low", "high"),
        np.clip(analysis.ions.edge_mz, *acquired),
        acquired,
        analysis.ions.edge_heights,
        (settings.mz_min, settings.mz_max),
        strict=True,
    )
    for side, mz, boundary, height, chosen_mz in ends:
        cut_off = abs(mz - boundary) <= margin
        limit = analysis.method.limits.max_edge_height * (1 if cut_off else FADING_ALLOWANCE)
        if height <= limit:
            continue
        cause, remedy = (
            ("runs off the acquired range", "Widen the mass range.")
            if cut_off
            else (
                "is lost in noise or other peaks",
                "Add shots, or try a matrix with less background.",
            )
        )
        if cut_off and chosen_mz and measured.min() < chosen_mz < measured.max():
            cause, remedy = "runs off the range chosen for the analysis", "Choose a wider one."
        elif analysis.trace.is_peak_list:
            cause, remedy = "ends with the list", "Export the profile, or pick weaker peaks too."
        yield Finding(
            check="truncated_distribution",
            level="warn",
            value=round(height, 3),
            limit=limit,
            message=f"At its {side} end, m/z {mz:.0f}, the distribution {cause} while still at "
            f"{height:.0%} of its maximum, so the averages are too "
            f"{'high' if side == 'low' else 'low'}. {remedy}",
        )


def unresolved_envelope_left_out(analysis: Analysis) -> Iterator[Finding]:
    """Warn of an unresolved envelope above the oligomers, which the averages leave out.

    Nothing proves that a detached envelope is the same polymer, so it is named, not counted.
    """
    if (
        analysis.repeat
        and analysis.ions
        and (envelope := unresolved_envelope_beyond(analysis.grid, analysis.ions))
    ):
        share = weight_share(envelope.ions, analysis.ions)
        yield Finding(
            check="truncated_distribution",
            level="warn",
            value=round(share, 3),
            limit=MIN_WEIGHT_BEYOND,
            message=f"An unresolved envelope at m/z {envelope.ions.peak_mz:.0f}, with {share:.1%} "
            "of the weight, shows no oligomers and was left out. If it is polymer too, the "
            "averages are too low; set processing.mz_min below it to measure it alone.",
        )


def possible_dimers(analysis: Analysis) -> Iterator[Finding]:
    """Warn of ions at twice the mass that may be either long chains or pairs of chains."""
    polymer = analysis.homopolymer
    if polymer and MIN_DIMERS < (share := polymer.possible_pairs / polymer.ions) < MAX_DIMERS:
        yield Finding(
            check="possible_dimers",
            level="warn",
            value=round(share, 3),
            limit=MIN_DIMERS,
            message=f"{share:.0%} of the ions lie at twice the mass of the others, and count as "
            "coupled chains. Their masses also fit two chains on one cation, and then Mn is about "
            f"{share:.0%} too high. Such clusters fade on a spot with less polymer.",
        )


def ambiguous_axis(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the axis was taken as m/z but could as well be flight time."""
    if analysis.axis_is_ambiguous:
        yield Finding(
            check="ambiguous_axis",
            level="warn",
            message="The axis has even steps and no heading. It was taken as m/z, "
            "but may be flight time in ns. Set input.axis in the method.",
        )


def rounded_mz(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the file's m/z are whole numbers, which cannot tell most end groups apart."""
    if analysis.raw.is_mz_whole:
        yield Finding(
            check="rounded_mz",
            level="warn",
            message="The m/z values are rounded to whole numbers. The averages hold, but the "
            "repeat unit's name, end groups and cations may be wrong. Export with more decimals.",
        )


def broad_distribution(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the dispersity exceeds `broad_dispersity`, where MALDI undercounts heavy chains."""
    limit = analysis.method.limits.broad_dispersity
    if analysis.distribution and (dispersity := analysis.distribution.dispersity) > limit:
        yield Finding(
            check="broad_distribution",
            level="warn",
            value=dispersity,
            limit=limit,
            message=f"At a dispersity of {dispersity:.2f} MALDI undercounts the heavy chains, "
            "so the averages are too low. Measure SEC fractions and combine them.",
        )


def far_recalibration(analysis: Analysis) -> Iterator[Finding]:
    """Warn if recalibrating on the polymer moved its peaks by more than half a repeat.

    Beyond half a repeat, a series alone cannot say which chain is which.
    """
    error, repeat, ions = analysis.series_shift_ppm, analysis.repeat, analysis.ions
    if not (repeat and ions):
        return
    limit = round(1e6 * repeat.mass / 2 / ions.peak_mz)
    if abs(error) > limit:
        yield Finding(
            check="mass_error",
            level="warn",
            value=error,
            limit=limit,
            message=f"Recalibration moved the peaks by more than half a repeat ({-error:+.0f} "
            "ppm), so any end groups would fit, and the chain lengths may be miscounted. "
            "Calibrate on a spot next to this one.",
        )


def refused_recalibration(analysis: Analysis) -> Iterator[Finding]:
    """Warn if recalibrating on the named series would move the axis further than it is off."""
    is_said = analysis.reaction and isinstance(analysis.reaction.reason, UnsupportedShift)
    if (shift := analysis.refused_shift) and not is_said:
        yield Finding(
            check="mass_error",
            level="warn",
            value=round(shift.error_ppm, 1),
            limit=round(abs(shift.expected_ppm) + shift.tolerance_ppm, 1),
            message=f"The axis was not recalibrated. The named ends fit {only_with(shift)}",
        )


def only_with(shift: Shift) -> str:
    """The end of a sentence on ends that fit only with this shift of the axis, and the way out."""
    return (
        f"only if the masses are off by {shift.error_ppm:+.0f} ppm, and the spacing supports "
        f"{shift.expected_ppm:+z.0f} ± {shift.tolerance_ppm:.0f} ppm. Either the ends are others "
        "or the axis is shifted: calibrate on a standard next to this spot, or raise "
        "processing.calibration_uncertainty_ppm if the instrument is that far off."
    )


def mass_error(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the masses, or else the spacing, are off by more than `max_mass_error_ppm`."""
    used, repeat = analysis.calibration, analysis.repeat
    limit = analysis.method.limits.max_mass_error_ppm
    if used is None:
        return
    what, error, uncertainty = "The masses are", used.mass_error_ppm, 0.0
    if used.mass_error_after_ppm is not None:
        what, error = "Even after recalibration the masses are", used.mass_error_after_ppm
    elif error is None and repeat:
        what, error = f"The spacing of {repeat.name or repeat.formula} is", used.spacing_error_ppm
        uncertainty = 2e6 * repeat.mass_uncertainty / repeat.mass
    if error is not None and abs(error) > limit + uncertainty:
        yield Finding(
            check="mass_error",
            level="warn",
            value=error,
            limit=limit,
            message=f"{what} off by {error:+.0f} ppm. Calibrate on a spot next to this one.",
        )


def far_spacing(analysis: Analysis) -> Iterator[Finding]:
    """Warn if the spacing fits no unit, but would be a common one on a poorly calibrated axis."""
    repeat = analysis.repeat
    if repeat and (unit := everyday_alternative(repeat, analysis.method)):
        error = round(1e6 * (repeat.mass / unit.mass - 1), 1)
        yield Finding(
            check="mass_error",
            level="warn",
            value=error,
            limit=analysis.method.limits.max_mass_error_ppm,
            message=f"The spacing is {error / 1e6:+.2%} off that of {unit.name}. If it is that "
            "polymer, the masses and averages are off by as much. Calibrate on a spot next to "
            "this one, or name the repeat unit.",
        )
