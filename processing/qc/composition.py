"""Checks on a copolymer."""

from collections.abc import Iterator

from processing.interpret.analysis import Analysis
from processing.model.result import Finding
from processing.qc.specification import out_of_range

MAX_AMBIGUOUS = 0.1
# Of the molar fraction; uncoupled blocks, measured well, stay within about 0.015.
DIBLOCK_DEPARTURE = 0.03


def composition(analysis: Analysis) -> Iterator[Finding]:
    """Report a copolymer whose composition is undetermined, ambiguous or out of specification."""
    if analysis.unexplained_lag_u:
        yield Finding(
            check="composition_not_determined",
            level="warn",
            message=f"Groups of peaks recur about every {analysis.unexplained_lag_u:.0f} u, but "
            "neither one repeat unit nor two explain them. For a copolymer with several kinds of "
            "ends, give --repeat, --comonomer and --end-groups.",
        )
    if analysis.copolymer is None:
        return
    section, method = analysis.copolymer.section, analysis.method
    if section.fraction_a is None or section.pdr is None:
        names = " and ".join(
            unit.name or unit.formula or f"{unit.mass:.1f} u" for unit in (section.a, section.b)
        )
        source = "The method expects" if method.polymer.comonomer else "The spacings suggest"
        what = f"{source} a copolymer of {names}"
        yield Finding(
            check="composition_not_determined",
            level="fail" if method.polymer.comonomer and method.end_groups else "warn",
            value=section.explained,
            limit=None if section.explained is None else method.limits.min_explained,
            message=f"{what}, but its composition is not determined. {section.reason}",
        )
        return
    if (section.ambiguous or 0) > MAX_AMBIGUOUS:
        yield Finding(
            check="ambiguous_composition",
            level="warn",
            value=section.ambiguous,
            limit=MAX_AMBIGUOUS,
            message=f"For {section.ambiguous:.0%} of the chains another composition of nearly the "
            "same mass fits as well. Calibrate more closely, raise the resolution, "
            "or offer fewer end groups.",
        )
    yield from out_of_range(
        "fraction_a", "The molar fraction of A", section.fraction_a, method.limits.fraction_a
    )
    yield from out_of_range("pdr", "The PDR", section.pdr, method.limits.pdr)


def diblocks(analysis: Analysis) -> Iterator[Finding]:
    """Warn if a supposed triblock drifts in composition as it would with diblocks in it.

    In a clean triblock the PDR alone sets the drift curve (Roth et al.); diblocks bend it.
    """
    found = analysis.copolymer.composition if analysis.copolymer else None
    if (
        found
        and analysis.method.polymer.triblock
        and (departure := found.departure_from_blocks) > DIBLOCK_DEPARTURE
    ):
        yield Finding(
            check="diblocks_suspected",
            level="warn",
            value=round(departure, 3),
            limit=DIBLOCK_DEPARTURE,
            message=f"The composition drift departs by {departure:.2f} from that of a clean "
            "triblock, as it does with diblocks in the sample. "
            "Look at the short chains in the fingerprint.",
        )
