"""A sentence for a paper's experimental section. It states only what the result has decided."""

from collections.abc import Iterator

from processing.chemistry.formula import parse_formula
from processing.model.copolymer import Copolymer
from processing.model.reaction import ReactionOutcome
from processing.model.result import Distribution, Repeat, Result, Series
from processing.output import labels
from processing.output.notation import adduct, ion_formula, length_label, subscripted
from processing.output.publication.representative import (
    bracketed_units,
    mz_decimals,
    representative_ion,
    species_of,
)
from processing.output.reaction import ROLES, share_label

NARROW = 1.1  # below this dispersity, two decimals would leave one digit of its width


def experimental_sentence(result: Result) -> str | None:
    """The method, an ion calculated and found, the averages and the fidelity, as journals put them.

    None for a result without a polymer.
    """
    if not (result.repeat or result.copolymer or result.distribution):
        return None
    clauses = [*_units(result), *_ion(result), *_averages(result), *_reaction(result.reaction)]
    return f"{_technique(result)}: {'; '.join(clauses)}."


def _technique(result: Result) -> str:
    source, charges = result.source, labels.charge_shares(result.series)
    is_electrospray = bool(charges) and charges.get(1, 0.0) < 0.5
    used = result.processing
    if used and used.analyser in ("orbitrap", "ft_icr"):  # a file that says "FTMS" may be either
        name = "FT-MS"
    elif is_electrospray or (
        used and (used.analyser == "scanning" or used.sampling == "even_frequency")
    ):
        name = "MS"
    else:
        name = "MALDI-TOF MS"
    stated = [source.mode and f"{source.mode} mode", source.polarity and f"{source.polarity} ions"]
    return f"{name} ({', '.join(filter(None, stated))})" if any(stated) else name


def _units(result: Result) -> Iterator[str]:
    if result.copolymer:
        yield _copolymer(result.copolymer)
    elif labels.is_blend(result):
        for each in result.components:
            averages = f", {_moments(each.distribution)}" if each.distribution else ""
            yield f"{_repeat(each.repeat, result)}, {100 * each.share:.0f} % of the ions{averages}"
    else:
        yield _repeat(result.repeat, result) if result.repeat else "no repeat unit resolved"


def _repeat(repeat: Repeat, result: Result) -> str:
    """By formula, since no mass tells a polymer from its isomers."""
    is_internal = result.calibration and result.calibration.internal
    found = f"{repeat.mass:.2f} u{' before calibration' if is_internal else ''}"
    if repeat.formula is None:
        return f"repeat unit {found}"
    formulas = dict.fromkeys([repeat.formula, *(each.formula for each in repeat.alternatives)])
    is_settled = any(  # by end groups, whose masses fit only with this unit
        each.end_groups is not None and labels.polymer_of(result, each) == labels.unit_label(repeat)
        for each in result.series
    )
    if len(formulas) > 1 and not is_settled:
        return f"repeat unit {found} ({' or '.join(map(subscripted, formulas))})"
    calculated = parse_formula(repeat.formula).mass(repeat.mass_type)
    return f"repeat unit {subscripted(repeat.formula)} (calcd {calculated:.2f}, found {found})"


def _copolymer(found: Copolymer) -> str:
    a, b = (subscripted(x.formula) if x.formula else f"{x.mass:.2f} u" for x in (found.a, found.b))
    if found.fraction_a is None:
        return f"repeat units {a} and {b}"
    return f"repeat units {a} and {b}, {100 * found.fraction_a:.0f} mol % {a}"


def _ion(result: Result) -> Iterator[str]:
    if (row := representative_ion(result)) is None or row.ion is None or row.n is None:
        if result.series and all(each.end_groups is None for each in result.series):
            yield "end groups not determined"
        return
    series, ion = result.series[row.series], row.ion
    if species := species_of(result, series):
        chain = f"{subscripted(species.structure)}, n = {bracketed_units(result, series, row.n)}"
        if species.role != "product":
            chain = f"{ROLES[species.role]} {chain}"
    else:
        chain = f"end groups {subscripted(series.end_groups)}" if series.end_groups else "cyclic"
        if result.reaction:  # or a reader would take it for the product
            chain = f"series with {chain}" if series.end_groups else "cyclic series"
        elif _main(result, series).end_groups != series.end_groups:  # or for the polymer as a whole
            if _main(result, series).end_groups is None:
                yield "end groups of the main series not determined"
            chain = f"minor series with {100 * series.share:.0f} % of the ions, {chain}"
        chain += f", {length_label(row.n)}"
    decimals = mz_decimals(result, series)
    # After a calibration on this very series, agreement is no evidence.
    is_internal = result.calibration and result.calibration.internal
    yield (
        f"m/z calcd for {ion_formula(ion)} {adduct(ion.cation.name, ion.charge, ion.negative)} "
        f"({chain}, {series.mass_type}) {row.calculated_mz:.{decimals}f}, "
        f"found {row.mz:.{decimals}f}{' after internal calibration' if is_internal else ''}"
    )


def _main(result: Result, series: Series) -> Series:
    """The largest series of the same polymer."""
    own = (each for each in result.series if each.component == series.component)
    return max(own, key=lambda each: each.share)


def _averages(result: Result) -> Iterator[str]:
    if result.distribution is None:
        return
    is_mixed = labels.is_blend(result) or result.reaction is not None
    text = f"{'overall ' * is_mixed}{_moments(result.distribution)}"
    checks = {each.check for each in result.qc.findings}
    if "truncated_distribution" in checks and (span := result.signal_range):
        low = max(span.mz_min, result.spectrum.mz_min if result.spectrum else 0.0)
        text += f", for m/z {low:.0f} to {span.mz_max:.0f} only"
    yield text
    if result.corrected_distribution:
        yield f"corrected for mass bias, {_moments(result.corrected_distribution)}"


def _moments(found: Distribution) -> str:
    """Without an uncertainty, which would leave out the instrument's mass bias."""
    dispersity = f"{found.dispersity:.{3 if found.dispersity < NARROW else 2}f}"
    basis = " (cation included)" * (found.basis == "ion")
    return f"Mn = {found.m_n:.0f} g/mol{basis}, Đ = {dispersity}"


def _reaction(outcome: ReactionOutcome | None) -> Iterator[str]:
    if outcome is None:
        return
    product = outcome.species[0]
    structure, share = subscripted(product.structure), share_label(product)
    if outcome.fidelity is None:
        bounds = f" ({share} of the polymer ions)" if product.share_range else ""
        yield f"end-group fidelity of {structure} not determined{bounds}"
    elif product.detection_limit:
        yield f"{structure} not detected ({share} of the polymer ions)"
    else:
        yield f"end-group fidelity {share} (share of the polymer ions that are {structure})"
