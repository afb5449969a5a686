"""A result in words, for the terminal, the page and the report alike."""

from collections.abc import Iterator

from processing.model.copolymer import Copolymer
from processing.model.result import (
    CalibrationUsed,
    Distribution,
    FitSummary,
    Repeat,
    Result,
    Series,
)
from processing.output.labels import (
    charges_label,
    ends_label,
    is_blend,
    is_multiply_charged,
    m_n_label,
    m_w_label,
    unit_label,
)

SHOWN_CANDIDATES = 2
SHOWN_UNASSIGNED = 3
UNCERTAINTY = "± is one standard uncertainty, without the errors of calibration and mass bias"


def facts(result: Result) -> Iterator[tuple[str, str]]:
    """The main figures of a result, as pairs of a label and a phrase.

    A phrase with an empty label goes on from the one before.
    """
    source = result.source
    if spectrum := result.spectrum:
        shots = source.shots and f"{source.shots} shots"
        about = (
            source.sample,
            source.spot,
            source.mode,
            source.polarity,
            shots,
            source.acquired_at,
        )
        yield "Sample", ", ".join(part for part in about if part)
        yield (
            "Spectrum",
            f"{spectrum.points} points, m/z {spectrum.mz_min:.1f} to {spectrum.mz_max:.1f}",
        )
    if result.qc.verdict == "error":
        return
    if result.copolymer:
        yield from _copolymer(result.copolymer)
    elif is_blend(result):
        yield from _components(result)
    elif result.repeat:
        yield "Repeat unit", _repeat(result.repeat)
        yield from _other_units(result.repeat)
    else:
        yield "Repeat unit", "not determined"
    yield "All together" if is_blend(result) else "Distribution", _distribution(result.distribution)
    if result.corrected_distribution:
        yield "Bias corrected", _distribution(result.corrected_distribution)
    if result.distribution and result.distribution.m_n_uncertainty:
        yield "", UNCERTAINTY
    if is_multiply_charged(result):
        yield "Charges", f"{charges_label(result, result.series)}; all count in the averages"
    if result.fit:
        yield "Fit", _fit(result.fit)
    if result.signal_range and result.processing:
        span, baseline = result.signal_range, result.processing.baseline
        yield (
            "Signal",
            f"m/z {span.mz_min:.0f} to {span.mz_max:.0f}, "
            f"{'no' if baseline == 'none' else baseline} baseline",
        )
    if result.calibration:
        yield "Calibration", _calibration(result.calibration)
    if loops := result.condensation:
        yield (
            "Loops",
            f"{loops.slope:.3f} ± {loops.slope_uncertainty:.3f} {loops.lost_molecule} lost "
            "for each repeat unit",
        )


def facts_and_notes(result: Result) -> list[tuple[str, str]]:
    """Those of `facts` that say anything, why a composition is not determined, and the notes."""
    reason = result.copolymer and result.copolymer.reason
    pairs = [*facts(result), ("Composition", reason), *(("Note", each) for each in result.notes)]
    return [(label, text) for label, text in pairs if text]


def _components(result: Result) -> Iterator[tuple[str, str]]:
    for each in result.components:
        yield f"{each.share:.0%} of the ions", _repeat(each.repeat)
        yield from _other_units(each.repeat)
        yield "", _distribution(each.distribution)


def _repeat(repeat: Repeat) -> str:
    identity = (
        " ".join(part for part in (repeat.name, repeat.formula) if part) or "no known unit fits"
    )
    isomers = [
        each.name for each in repeat.alternatives if each.name and each.formula == repeat.formula
    ]
    if isomers:
        identity += f" (or its isomer{'s' * (len(isomers) > 1)} {', '.join(isomers)})"
    return f"{repeat.mass:.3f} u ({repeat.mass_type}): {identity}, S/N {repeat.snr:.0f}"


def _other_units(repeat: Repeat) -> Iterator[tuple[str, str]]:
    """The alternatives of another formula, each with the error of the axis that it implies."""
    isomers: dict[tuple[str, float], list[str]] = {}
    for each in repeat.alternatives:
        if each.formula != repeat.formula:
            isomers.setdefault((each.formula, each.mass), []).append(each.name or each.formula)
    if isomers:
        options = (
            f"{'/'.join(names)} ({repeat.mass / mass - 1:+z.2%})"
            for (_, mass), names in isomers.items()
        )
        yield "", f"or, if the spacing is off by this much: {', '.join(options)}"


def _distribution(each: Distribution | None) -> str:
    if each is None:
        return "not determined"
    basis = "neutral chains" if each.basis == "neutral" else "ions, cation included"
    return (
        f"Mn {m_n_label(each)}  Mw {m_w_label(each)}  Mz {each.m_z:.0f}  Mp {each.m_p:.0f} u  "
        f"Mw/Mn {each.dispersity:.3f}  ({basis})"
    )


def _fit(fit: FitSummary) -> str:
    text = f"explains {fit.explained:.1%} of the ions in the polymer's range, far tails aside"
    places = [f"{each.mz:.2f} ({each.share:.1%})" for each in fit.unassigned[:SHOWN_UNASSIGNED]]
    if not places:
        return text
    more = " and smaller peaks" * (len(fit.unassigned) > len(places))
    return f"{text}; unassigned: m/z {', '.join(places)}{more}"


def blend_name(result: Result) -> str | None:
    """The polymers of a blend and their shares, such as "PCL 54% + PMMA 46%"; else None."""
    names = (f"{unit_label(each.repeat)} {each.share:.0%}" for each in result.components)
    return " + ".join(names) if is_blend(result) else None


def contents_name(result: Result) -> str | None:
    """What the averages of a result are of: all polymers of a blend, or else the only one."""
    return blend_name(result) or polymer_name(result)


def headline(result: Result) -> str:
    """The first words of a report's answer: what was found, by name if it has one."""
    repeat = None if is_blend(result) or result.copolymer else result.repeat
    if repeat and not (repeat.name or repeat.formula):
        return "Unnamed polymer"
    otherwise = "Polymer with unresolved oligomers" if result.distribution else "No polymer found"
    return contents_name(result) or otherwise


def polymer_name(result: Result) -> str | None:
    """A short name for the polymer, such as "PEG" or "PEG/PPG"; None without a repeat.

    Of a blend it names only the polymer of `Result.repeat`.
    """
    if each := result.copolymer:
        return f"{unit_label(each.a)}/{unit_label(each.b)}"
    return (result.repeat.name or result.repeat.formula or "unnamed") if result.repeat else None


def _copolymer(each: Copolymer) -> Iterator[tuple[str, str]]:
    units = (
        f"{label} = {unit.name or unit.formula or 'unknown'} ({unit.mass:.3f} u)"
        for label, unit in (("A", each.a), ("B", each.b))
    )
    yield "Copolymer", ", ".join(units)
    if each.candidates:
        options = (
            f"{ends_label(ends.end_groups)} + {ends.cation} ({ends.explained:.0%})"
            for ends in each.candidates[:5]
        )
        yield "Ends that fit", ", ".join(options)
    if each.mean_a is None:
        return
    yield (
        "Units in a chain",
        f"A {each.mean_a:.1f} (dispersity {each.dispersity_a:.3f}), "
        f"B {each.mean_b:.1f} ({each.dispersity_b:.3f}), PDR {each.pdr:.3f}",
    )
    yield "Fraction of A", f"{each.fraction_a:.3f} molar, {each.weight_fraction_a:.3f} by weight"
    yield (
        "Topology",
        f"{each.topology or 'not determined'}; r is {each.block_correlation:.3f} as blocks, "
        f"{each.random_correlation:.3f} as random",
    )
    yield (
        "Composition fit",
        f"explains {each.explained:.0%} of the sum of squares, "
        f"after a mass error of {each.mass_error_ppm:+z.0f} ppm",
    )


def _calibration(used: CalibrationUsed) -> str:
    parts = [
        f"from result {used.calibrant_seq}" if used.calibrant_seq else f"from the {used.source}"
    ]
    if used.declined:
        parts.append(f"not from the calibrant of result {used.declined.seq}")
    if used.mass_error_ppm is not None:
        parts.append(f"mass error {used.mass_error_ppm:+z.0f} ppm")
    elif used.spacing_error_ppm is not None:
        parts.append(f"spacing error {used.spacing_error_ppm:+.0f} ppm")
    if used.mass_error_after_ppm is not None:
        parts.append(f"{used.mass_error_after_ppm:.0f} ppm rms after recalibration")
    return ", ".join(parts)


def describe_ends(series: Series) -> str:
    """The end groups of a series in words, or the likeliest candidates if they are undecided."""
    if series.end_groups is not None:
        name = series.candidates[0].name if series.end_groups else None
        return f"{ends_label(series.end_groups)}{f' ({name})' if name else ''}"
    possible = [each for each in series.candidates if series.cation in (None, each.cation)]
    if not possible:
        return "not determined"
    options = (
        f"{ends_label(each.end_groups)} + {each.cation}" for each in possible[:SHOWN_CANDIDATES]
    )
    return f"undecided; perhaps {' or '.join(options)}"
