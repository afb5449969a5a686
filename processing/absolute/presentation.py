"""The outcome of each `tofwatch bias` command in words, tables and plots."""

from collections.abc import Sequence

import numpy as np

from processing.absolute.blends import BiasFit, Tuning
from processing.absolute.budget import Budget, Estimate
from processing.absolute.certificate import Comparison
from processing.absolute.page import Page
from processing.arrays import Floats
from processing.report import style

MASS = "Mass of the chains (u)"
UNCORRECTED = "none; the method has no [mass_bias]"


def show_fit(fit: BiasFit) -> Page:
    bias = fit.mass_bias
    facts = [
        ("Q/k0", f"{bias.q_over_k0:.3e} ± {bias.q_over_k0_uncertainty:.2e} per u (k = 1)"),
        ("Of which", f"type A {fit.type_a:.2e}, type B {fit.type_b:.2e}"),
        ("M0", f"{bias.m0:.0f} u"),
        ("Calibrated", f"{bias.mass_min:.0f} to {bias.mass_max:.0f} u"),
    ]
    rows = [["Pair", "Mw of A", "Mw of B", "Slope", "Exponent", "Linear"]]
    ratios = []
    for number, pair in enumerate(fit.pairs):
        rows.append(
            [
                pair.name,
                f"{pair.m_w_a:.0f}",
                f"{pair.m_w_b:.0f}",
                f"{pair.slope:.4f} ± {pair.slope_uncertainty:.4f}",
                f"{pair.exponent:.3f} ± {pair.exponent_uncertainty:.3f}",
                "yes" if pair.linear else "NO",
            ]
        )
        look, span = style.series_marker(number), np.array([0, max(pair.weighed)])
        ratios.append(style.markers(pair.name, pair.weighed, pair.measured, **look))
        ratios.append(
            style.line(pair.name, span, pair.slope * span, look["color"]) | {"showlegend": False}
        )
    span = np.array([0, max(max(each.weighed) for each in fit.pairs)])
    ratios.append(style.line("No bias", span, span, style.GREY, "dash"))
    m_w_a, m_w_b, slope, doubt = np.array(
        [(e.m_w_a, e.m_w_b, e.slope, e.slope_uncertainty) for e in fit.pairs]
    ).T
    lever = (m_w_a - m_w_b) / (1 + bias.q_over_k0 * (m_w_b - bias.m0))
    span = np.array([min(lever.min(), 0), max(lever.max(), 0)])
    slopes = [
        _with_bars("Pairs", lever, slope, doubt),
        style.line("Fit", span, 1 + bias.q_over_k0 * span),
    ]
    figures = {
        "Measured against weighed": style.figure(ratios, "Weighed A/B", "Measured A/B"),
        "Mass bias": style.figure(slopes, "Difference in Mw over B's response (u)", "Slope"),
    }
    return Page("Mass bias from weighed blends", facts, rows, figures)


def show_tuning(scores: Sequence[Tuning]) -> Page:
    rows = [["Spectrum", "J", "A/B measured", "A/B weighed", "C/B measured", "C/B weighed"]]
    for each in scores:
        ratios = each.measured[0], each.weighed[0], each.measured[1], each.weighed[1]
        rows.append([each.spectrum, f"{each.j:.3e}", *(f"{ratio:.4f}" for ratio in ratios)])
    bars = style.bars("J", np.arange(len(scores)) + 1, [each.j for each in scores])
    figure = style.figure([bars], "Spectrum, in the order below", "J")
    figure["layout"]["xaxis"]["dtick"] = 1
    figure["layout"]["yaxis"]["exponentformat"] = "e"
    best = min(scores, key=lambda each: each.j).spectrum
    return Page("Tuning score", [("Least bias", best)], rows, {"Tuning score": figure})


def show_budget(budget: Budget) -> Page:
    facts = [
        ("Replicates", f"{budget.spectra} spectra of {budget.preparations} preparations"),
        ("Correction", "by the method's mass bias" if budget.corrected else UNCORRECTED),
    ]
    for name, each in (("Mn", budget.m_n), ("Mw", budget.m_w), ("Mz", budget.m_z)):
        value, expanded, type_a, type_b, *_ = _cells(each, ".1f")
        facts.append((name, f"{value} ± {expanded} u (k = 2); type A {type_a}, type B {type_b}"))
    rows = [["Mass", "Fraction", "U (k = 2)", "Type A", "Type B", "SD within", "SD between", "p"]]
    rows += [[f"{each.mass:.2f}", *_cells(each.fraction, ".5f")] for each in budget.oligomers]
    points = np.array([(e.mass, e.fraction.value, e.fraction.expanded) for e in budget.oligomers])
    figure = style.figure([_with_bars("Mean", *points.T)], MASS, "Number fraction")
    return Page("Uncertainty budget", facts, rows, {"Distribution with U (k = 2)": figure})


def show_comparison(found: Comparison) -> Page:
    verdict = "agrees" if found.agrees else "DISAGREES"
    facts = [
        ("Verdict", f"{verdict}: {found.outside} of {len(found.oligomers)} oligomers outside U"),
        ("Correction", "by the method's mass bias" if found.corrected else UNCORRECTED),
        ("Measured", "Mn {:.0f}  Mw {:.0f}  Mz {:.0f} u".format(*found.measured_moments)),
        ("Certified", "Mn {:.0f}  Mw {:.0f}  Mz {:.0f} u".format(*found.certified_moments)),
    ]
    table = np.array(
        [(e.mass, e.certified, e.uncertainty, e.measured, e.deviation) for e in found.oligomers]
    )
    forms = ".2f", ".4f", ".4f", ".4f", "+.2f"
    rows = [["Mass", "Certified", "U (k = 2)", "Measured", "Deviation / U"]]
    rows += [list(map(format, each, forms)) for each in table]
    mass, certified, doubt, measured, deviation = table.T
    both = [_with_bars("Certified", mass, certified, doubt), style.line("Measured", mass, measured)]
    figures = {
        "Distributions": style.figure(both, MASS, "Number fraction"),
        "Deviation": style.figure(
            [style.bars("Deviation", mass, deviation)], MASS, "(Measured - certified) / U"
        ),
    }
    return Page(f"Comparison with {found.certificate}", facts, rows, figures)


def _cells(each: Estimate, form: str) -> list[str]:
    anova = each.anova
    values = [each.value, each.expanded, each.type_a, each.type_b]
    values += [anova.within_sd, anova.between_sd] if anova else [None, None]
    cells = ["-" if value is None else format(value, form) for value in values]
    return [*cells, f"{anova.p:.2g}" if anova else "-"]


def _with_bars(name: str, x: Floats, y: Floats, doubt: Floats) -> style.Part:
    bars = {"array": doubt.tolist(), "color": style.ORANGE, "thickness": 1, "width": 2}
    return style.markers(name, x, y, color=style.ORANGE) | {"error_y": bars}
