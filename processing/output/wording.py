"""A result in words, for the terminal, the page and the report alike."""

from collections.abc import Iterator

from processing.model.result import CalibrationUsed, Copolymer, Distribution, Repeat, Result, Series
from processing.output.export.tables import ends_label

SHOWN_CANDIDATES = 2


def facts(result: Result) -> Iterator[tuple[str, str]]:
    """The main figures of a result, as pairs of a label and a phrase."""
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
    else:
        yield "Repeat unit", _repeat(result.repeat) if result.repeat else "not determined"
    yield (
        "Distribution",
        _distribution(result.distribution) if result.distribution else "not determined",
    )
    if result.corrected_distribution:
        yield "Bias corrected", _distribution(result.corrected_distribution)
    if result.signal_range and result.processing:
        span = result.signal_range
        yield (
            "Signal",
            f"m/z {span.mz_min:.0f} to {span.mz_max:.0f}, {result.processing.baseline} baseline",
        )
    if result.calibration:
        yield "Calibration", _calibration(result.calibration)
    if loops := result.condensation:
        yield (
            "Loops",
            f"{loops.slope:.3f} ± {loops.slope_uncertainty:.3f} {loops.lost_molecule} lost "
            "for each repeat unit",
        )


def _repeat(repeat: Repeat) -> str:
    identity = (
        " ".join(part for part in (repeat.name, repeat.formula) if part) or "no known unit fits"
    )
    others = ", ".join(each.name or each.formula for each in repeat.alternatives)
    return (
        f"{repeat.mass:.3f} u ({repeat.mass_type}): "
        f"{identity}{f' (or {others})' if others else ''}, "
        f"S/N {repeat.snr:.0f}"
    )


def _distribution(each: Distribution) -> str:
    basis = "neutral chains" if each.basis == "neutral" else "ions, cation included"
    return (
        f"Mn {each.m_n:.0f}  Mw {each.m_w:.0f}  Mz {each.m_z:.0f}  Mp {each.m_p:.0f} u  "
        f"Mw/Mn {each.dispersity:.3f}  ({basis})"
    )


def polymer_name(result: Result) -> str | None:
    """A short name for the polymer, such as "PEG" or "PEG/PPG"; None without a repeat."""
    if each := result.copolymer:
        return "/".join(
            unit.name or unit.formula or f"{unit.mass:.1f} u" for unit in (each.a, each.b)
        )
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
        "Fit",
        f"explains {each.explained:.0%} of the signal, "
        f"after a mass error of {each.mass_error_ppm:+z.0f} ppm",
    )


def _calibration(used: CalibrationUsed) -> str:
    parts = [
        f"from result {used.calibrant_seq}" if used.calibrant_seq else f"from the {used.source}"
    ]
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
    if not series.candidates:
        return "not determined"
    options = (
        f"{ends_label(each.end_groups)} + {each.cation}"
        for each in series.candidates[:SHOWN_CANDIDATES]
    )
    return f"undecided; perhaps {' or '.join(options)}"
