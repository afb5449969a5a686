"""The outcome of each `tofwatch bias` command in words, tables and plots."""

from collections.abc import Sequence

import numpy as np

from processing.interpret.distribution.moments import Moments
from processing.interpret.mass_bias.certificate import Comparison
from processing.numerics.arrays import Floats
from processing.output.report import style
from processing.output.report.page import NOT_DETERMINED, Page
from processing.workflows.mass_bias.blends import BiasFit, Tuning, levers
from processing.workflows.mass_bias.budget import Budget, Estimate
from processing.workflows.mass_bias.linearity import Linearity

MASS = "Mass of the chains (u)"
UNCORRECTED = "none; the method has no [mass_bias]"


def show_fit(fit: BiasFit) -> Page:
    """A page with Q/k0, the slope and linearity of each pair, and measured against weighed."""
    rows = [["Pair", "Mw of A", "Mw of B", "Slope", "Ratio exponent", "Signal exponent"]]
    rows += [
        [
            each.name,
            f"{each.m_w_a:.0f}",
            f"{each.m_w_b:.0f}",
            f"{each.slope:.4f} ± {each.slope_uncertainty:.4f}",
            _linearity(each.ratio_linearity),
            _linearity(each.signal_linearity),
        ]
        for each in fit.pairs
    ]
    ratios = _proportions([(each.name, each.weighed, each.measured) for each in fit.pairs])
    span = np.array([0, max(max(each.weighed) for each in fit.pairs)])
    ratios.append(style.line("No bias", span, span, style.GREY, "dash"))
    figures = {"Measured against weighed": style.figure(ratios, "Weighed A/B", "Measured A/B")}
    if signals := [(each.name, each.loading, each.signal) for each in fit.pairs if each.loading]:
        figures["Signal against loading"] = style.figure(
            _proportions(signals), "Polymer in the matrix (mg/g)", "Counts times mass (u)"
        )
    title, bias = "Mass bias from weighed blends", fit.mass_bias
    if bias is None:
        return Page(title, [("Q/k0", NOT_DETERMINED)], [rows], figures)
    facts = [
        ("Q/k0", f"{bias.q_over_k0:.3e} ± {bias.q_over_k0_uncertainty:.1e} per u (k = 1)"),
        ("Type A", f"{fit.type_a:.1e}"),
        ("Type B", f"weighing {fit.type_b_weighing:.1e}, integration {fit.type_b_integration:.1e}"),
        ("M0", f"{bias.m0:.0f} u"),
        ("Calibrated", f"{bias.mass_min:.0f} to {bias.mass_max:.0f} u"),
    ]
    slope, uncertainty = np.array([(each.slope, each.slope_uncertainty) for each in fit.pairs]).T
    lever = levers(fit.pairs, bias)
    span = np.array([min(lever.min(), 0), max(lever.max(), 0)])
    slopes = [
        _with_bars("Pairs", lever, slope, uncertainty),
        style.line("Fit", span, 1 + bias.q_over_k0 * span),
    ]
    figures["Mass bias"] = style.figure(slopes, "Difference in Mw over B's response (u)", "Slope")
    return Page(title, facts, [rows], figures)


def show_tuning(scores: Sequence[Tuning]) -> Page:
    """A page with the tuning score J of each spectrum, and the one with the least bias."""
    rows = [["Spectrum", "J", "A/B measured", "A/B weighed", "C/B measured", "C/B weighed"]]
    for each in scores:
        ratios = each.measured[0], each.weighed[0], each.measured[1], each.weighed[1]
        rows.append([each.spectrum, f"{each.j:.3e}", *(f"{ratio:.4f}" for ratio in ratios)])
    bars = style.bars("J", np.arange(len(scores)) + 1, [each.j for each in scores])
    figure = style.figure([bars], "Spectrum, in the order below", "J")
    figure["layout"]["xaxis"]["dtick"] = 1
    figure["layout"]["yaxis"]["exponentformat"] = "e"
    best = min(scores, key=lambda each: each.j).spectrum
    return Page("Tuning score", [("Least bias", best)], [rows], {"Tuning score": figure})


def show_budget(budget: Budget) -> Page:
    """A page with the averages and oligomer fractions, and the parts of their uncertainties."""
    facts = [
        ("Replicates", f"{budget.spectra} spectra of {budget.preparations} preparations"),
        ("Correction", "by the method's mass bias" if budget.corrected else UNCORRECTED),
    ]
    for name, each in (("Mn", budget.m_n), ("Mw", budget.m_w), ("Mz", budget.m_z)):
        value, expanded, type_a, type_b, *_ = _cells(each, ".1f")
        facts.append((name, f"{value} ± {expanded} u (k = 2); type A {type_a}, type B {type_b}"))
    rows = [
        ["Mass (u)", "Fraction", "U (k = 2)", "Type A", "Type B", "SD within", "SD between", "p"]
    ]
    rows += [[f"{each.mass:.2f}", *_cells(each.fraction, ".5f")] for each in budget.oligomers]
    points = np.array([(e.mass, e.fraction.value, e.fraction.expanded) for e in budget.oligomers])
    figure = style.figure([_with_bars("Mean", *points.T)], MASS, "Number fraction")
    return Page("Uncertainty budget", facts, [rows], {"Distribution with U (k = 2)": figure})


def show_comparison(found: Comparison) -> Page:
    """A page with the measured and the certified distribution, and whether they agree."""
    verdict = "agrees" if found.agrees else "DISAGREES"
    facts = [
        ("Verdict", f"{verdict}: {found.outside} of {len(found.oligomers)} oligomers outside U"),
        ("Correction", "by the method's mass bias" if found.corrected else UNCORRECTED),
        ("Uncertified", f"{found.uncertified:.1%} of the series' signal"),
        ("Measured", _moments(found.measured_moments)),
        ("Certified", _moments(found.certified_moments)),
    ]
    table = np.array(
        [(e.mass, e.certified, e.uncertainty, e.measured, e.deviation) for e in found.oligomers]
    )
    forms = ".2f", ".4f", ".4f", ".4f", "+.2f"
    rows = [["Mass (u)", "Certified", "U (k = 2)", "Measured", "Deviation / U"]]
    rows += [list(map(format, each, forms)) for each in table]
    mass, certified, uncertainty, measured, deviation = table.T
    both = [
        _with_bars("Certified", mass, certified, uncertainty),
        style.line("Measured", mass, measured),
    ]
    figures = {
        "Distributions": style.figure(both, MASS, "Number fraction"),
        "Deviation": style.figure(
            [style.bars("Deviation", mass, deviation)], MASS, "(Measured - certified) / U"
        ),
    }
    return Page(f"Comparison with {found.certificate}", facts, [rows], figures)


def _moments(each: Moments) -> str:
    return f"Mn {each.m_n:.0f}  Mw {each.m_w:.0f}  Mz {each.m_z:.0f} u"


def _linearity(check: Linearity | None) -> str:
    if check is None:
        return "not checked"
    verdict = {True: "linear", False: "NOT LINEAR", None: "undecided"}[check.linear]
    return f"{check.exponent:.3f} ± {check.uncertainty:.3f} {verdict}"


def _proportions(sets: Sequence[tuple[str, Sequence[float], Sequence[float]]]) -> list[style.Part]:
    """Each named set of points, with its line through the origin."""
    parts = []
    for number, (name, x, y) in enumerate(sets):
        look, span = style.series_marker(number), np.array([0, max(x)])
        line = style.line(name, span, np.divide(y, x).mean() * span, look["color"])
        parts += [style.markers(name, x, y, **look), line | {"showlegend": False}]
    return parts


def _cells(each: Estimate, form: str) -> list[str]:
    anova = each.anova
    values = [each.value, each.expanded, each.type_a, each.type_b]
    values += [anova.within_sd, anova.between_sd] if anova else [None, None]
    cells = ["-" if value is None else format(value, form) for value in values]
    return [*cells, f"{anova.p:.2g}" if anova else "-"]


def _with_bars(name: str, x: Floats, y: Floats, uncertainty: Floats) -> style.Part:
    bars = {"array": uncertainty.tolist(), "color": style.ORANGE, "thickness": 1, "width": 2}
    return style.markers(name, x, y, color=style.ORANGE) | {"error_y": bars}
