"""The figure of the molar-mass distribution and its averages."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.chemistry.cations import find_cation
from processing.interpret.analysis import Analysis
from processing.model.basis import Basis, adduct_mass, as_chains, common_basis
from processing.model.result import Distribution, Result, Series
from processing.numerics.arrays import Floats
from processing.output import labels
from processing.output.report import style
from processing.output.report.style import Figure, Part
from processing.output.report.thinning import thin

AXIS_TITLES = {"neutral": "Mass of the chains (u)", "ion": "Mass of the ions (u)"}
MIN_STEPS = 3
BLEND_POINTS = 400  # of each curve; more than a blend has oligomers


@dataclass(frozen=True)
class NumberCurve:
    """The `amounts` of chains against `mass` in u, on the basis of their `averages`.

    `adduct_u` would make ions of neutral chains. `parts` are the lines of a blend's polymers.
    """

    name: str
    mass: Floats
    amounts: Floats
    averages: Distribution
    adduct_u: float | None
    parts: Sequence[Part]

    def mass_on(self, basis: Basis) -> Floats | None:
        """The masses of chains or of singly charged ions; None if the cation is not known."""
        if basis == self.averages.basis:
            return self.mass
        return None if self.adduct_u is None else self.mass + self.adduct_u


def number_curve(result: Result, analysis: Analysis | None) -> NumberCurve | None:
    """The number distribution of the molar mass; None if there is none.

    A blend has a curve for each polymer, and their sum. Without the analysis, a single polymer is
    drawn from the oligomers of its main series.
    """
    found, parts = result.distribution, []
    adduct_u = adduct_mass(found, result.series) if found else None
    if labels.is_blend(result) and found:
        name, (mass, amounts), parts = "All by number", *_blend(result, found)
    elif analysis and analysis.ions and found:
        name, (mz, amounts) = "By number", _all_ions(analysis)
        mass = _without_cations(mz, amounts, found)
    elif result.series and (found := (main := result.series[0]).distribution):
        name = f"Series 1 by number{_charge_remark(result, [main])}"
        own_u = find_cation(main.cation).average_mass if main.cation else None
        if own_u is None and adduct_u is not None:  # the method's cation was taken off
            found, own_u = as_chains(found, adduct_u), adduct_u
        adduct_u, (mass, amounts) = own_u, _oligomers(main, found.basis, own_u)
    else:
        return None
    if len(mass) < MIN_STEPS or amounts.sum() <= 0:
        return None
    return NumberCurve(name, mass, amounts, found, adduct_u, parts)


def distribution_figure(result: Result, analysis: Analysis | None) -> Figure | None:
    """The distribution by number and by weight, with its averages; None if there is none."""
    curve = number_curve(result, analysis)
    if curve is None:
        return None
    mass, amounts, found = curve.mass, curve.amounts, curve.averages
    by_weight = amounts * mass
    data = [
        style.line(curve.name, *thin(mass, amounts / amounts.max())),
        style.line("By weight", *thin(mass, by_weight / by_weight.max()), style.SKY, "dot"),
        *curve.parts,
    ]
    data[0] |= {"fill": "tozeroy", "fillcolor": "rgba(0,114,178,0.15)"}
    rules = [
        style.rule(f"Mn {labels.m_n_label(found)}", found.m_n, style.VERMILION, "solid"),
        style.rule(f"Mw {labels.m_w_label(found)}", found.m_w, style.GREEN, "dash"),
        style.rule(f"Mz {found.m_z:.0f}", found.m_z, style.PURPLE, "dot"),
    ]
    return style.figure(data, AXIS_TITLES[found.basis], "Relative amount", rules)


def on_one_axis(curves: Sequence[NumberCurve | None]) -> list[Figure | None]:
    """A figure for each curve, all of chains or all of ions; None for one that cannot be so."""
    basis = common_basis(each.averages for each in curves if each)
    return [
        style.figure([style.line(each.name, *thin(mass, each.amounts))], AXIS_TITLES[basis], "")
        if each and (mass := each.mass_on(basis)) is not None
        else None
        for each in curves
    ]


def _all_ions(analysis: Analysis) -> tuple[Floats, Floats]:
    """One point for each repeat, where there is one, so that the peaks merge into a curve."""
    assert analysis.ions is not None
    grid = analysis.ions.grid
    cells = analysis.ions.cells_per_repeat or (
        max(round(analysis.repeat.mass / grid.step_u), 1) if analysis.repeat else 1
    )
    whole = len(grid.values) // cells * cells
    counts, mz = grid.values[:whole].reshape(-1, cells), grid.mz[:whole].reshape(-1, cells)
    weights = np.maximum(counts, 0) + 1e-12 * np.abs(grid.values).max()
    return (mz * weights).sum(axis=1) / weights.sum(axis=1), counts.sum(axis=1)


def _without_cations(mz: Floats, amounts: Floats, found: Distribution) -> Floats:
    """Singly charged ions are heavier than their chains by what moves their mean off Mn."""
    if found.basis == "ion" or amounts.sum() <= 0:
        return mz
    return np.asarray(mz - (mz @ amounts / amounts.sum() - found.m_n))


def _oligomers(series: Series, basis: Basis, usual_u: float | None) -> tuple[Floats, Floats]:
    """The masses in u of the listed oligomers, as chains or singly charged ions, and their shares.

    `usual_u` stands in for the mass of an undecided cation.
    """
    listed = sorted((each.charge * each.mz, each.share) for each in series.oligomers)
    mass, shares = np.array(listed).reshape(-1, 2).T
    if len(mass):
        adduct_u = find_cation(series.cation).mass(series.mass_type) if series.cation else usual_u
        mass -= (series.oligomers[0].charge - (basis == "ion")) * (adduct_u or 0.0)
    return mass, shares


def _charge_remark(result: Result, series: Sequence[Series]) -> str:
    """A series lists its oligomers at one charge, and the others may hold other lengths."""
    listed = {each.oligomers[0].charge for each in series if len(each.charges) > 1}
    names = ", ".join(labels.charge_label(each, result) for each in sorted(listed))
    return f", from its {names} ions" if names else ""


def _blend(result: Result, found: Distribution) -> tuple[tuple[Floats, Floats], list[Part]]:
    """The chains per u of all polymers against mass, and the line of each on the scale of the sum.

    A polymer with a light unit shares its chains among more peaks, so peak heights would mislead.
    """
    knots = []
    for each in result.series:
        repeat_u = result.components[each.component].repeat.mass
        mass, shares = _oligomers(each, found.basis, found.adduct_mass)
        # Lengths that are not listed, also in a gap, hold no chains.
        lengths = np.rint((mass - mass[0]) / repeat_u).astype(np.intp) + 1
        per_u = np.bincount(lengths, shares * each.share / repeat_u, lengths[-1] + 2)
        knots.append((mass[0] + repeat_u * (np.arange(len(per_u)) - 1), per_u))
    axis = np.linspace(min(x[0] for x, _ in knots), max(x[-1] for x, _ in knots), BLEND_POINTS)
    curves = np.array([np.interp(axis, x, y) for x, y in knots])
    total, parts = curves.sum(axis=0), []
    for number, component in enumerate(result.components):
        own = [n for n, each in enumerate(result.series) if each.component == number]
        remark = _charge_remark(result, [result.series[n] for n in own])
        name = f"{labels.unit_label(component.repeat)}, {component.share:.0%}{remark}"
        colour = style.series_marker(own[0])["color"]
        parts.append(style.line(name, axis, curves[own].sum(axis=0) / total.max(), colour))
    return (axis, total), parts
