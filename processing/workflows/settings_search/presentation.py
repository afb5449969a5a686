"""The progress of a search in words, tables and plots."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from processing.output.report import style
from processing.output.report.page import NOT_DETERMINED, Page, Rows
from processing.workflows.settings_search.folder import SearchProgress
from processing.workflows.settings_search.outcome import SettingOutcome
from processing.workflows.settings_search.state import State, Stop

STOPS: dict[Stop | None, str] = {
    None: "going on: acquire the spectra below, in any order, and run this again",
    "no_gain": "ended: no significant gain is to be expected",
    "smallest_step": "ended: no smallest step improves J",
    "limit": "ended: the limit leaves no room for another round; raise max_measurements to go on",
    "failed": "ended: every measurement failed",
}
MEASUREMENT = "Measurement"


def show_search(found: SearchProgress, state: State, files: Sequence[Path]) -> Page:
    """A page with what to acquire next or else the best settings, and J along the way."""
    failed = f", {found.failed} failed" if found.failed else ""
    facts = [
        ("Search", STOPS[found.stop]),
        ("Measured", f"{found.measurements} of at most {state.max_measurements}{failed}"),
    ]
    if found.start_j is not None:
        facts.append(("J at the start", f"{found.start_j:.2e}"))
    if found.noise is not None:
        best = f"{found.j:.2e} ± {found.j_uncertainty:.1e}"
        facts.append(("J at the best", f"{best}; one spectrum scatters by {found.noise:.1e}"))
    tables = []
    if found.acquire:
        if found.settings:
            so_far = (f"{each.name} {each.best:.12g}" for each in found.settings)
            facts.append(("Best so far", ", ".join(so_far)))
        rows = [[e.name, *(f"{e.settings[k]:.12g}" for k in state.settings)] for e in found.acquire]
        tables.append([["Name", *state.settings], *rows])
    elif found.settings:
        total = found.settings_uncertainty
        option = NOT_DETERMINED if total is None else f"--settings-uncertainty {total:.2g}"
        facts.append(("For the budget", option))
        tables.append(_settings_table(found.settings))
    facts.append(("Kept in", ", ".join(map(str, files))))
    return Page("Search for the instrument settings", facts, tables, _figures(found, state))


def _settings_table(settings: Sequence[SettingOutcome]) -> Rows:
    def span(pair: tuple[float, float] | None) -> str:
        return f"{pair[0]:.12g} to {pair[1]:.12g}" if pair else "-"

    rows = [["Setting", "Best", "Optimum (95 %)", "Tolerance", "u(Q/k0) per u", "Effect on J"]]
    for each in settings:
        effect = {True: "yes", False: "none above the noise", None: NOT_DETERMINED}[each.has_effect]
        rows.append(
            [
                each.name,
                f"{each.best:.12g}",
                span(each.interval),
                span(each.tolerance),
                "-" if each.type_b is None else f"{each.type_b:.1e}",
                "yes; best at a bound" if each.at_bound else effect,
            ]
        )
    return rows


def _figures(found: SearchProgress, state: State) -> dict[str, style.Figure]:
    if not found.settings:
        return {}
    order = np.arange(len(state.measurements)) + 1
    j = np.array([each.j for each in state.measurements], dtype=float)
    failed, ends = np.isnan(j), order[[0, -1]]
    traces = [style.markers("Measured", order, j, color=style.BLUE)]
    if found.start_j:
        traces.append(style.line("At the start", ends, [found.start_j] * 2, style.GREY, "dash"))
    if found.j is not None and found.j > 0:
        traces.append(style.line("At the best settings", ends, [found.j] * 2, style.GREEN))
    if failed.any():
        top = np.full(failed.sum(), 2 * np.nanmax(j))
        traces.append(
            style.markers("Failed", order[failed], top, color=style.VERMILION, symbol="x")
        )
    progress = style.figure(traces, MEASUREMENT, "J")
    progress["layout"]["yaxis"] |= {"type": "log", "exponentformat": "power", "dtick": 1}
    figures = {"J": progress}
    for each in found.settings:
        setting = state.settings[each.name]
        values = [one.settings[each.name] for one in state.measurements]
        parts = [
            style.markers("Measured at", order, values, color=style.BLUE),
            style.line("Best", ends, [each.best] * 2, style.GREEN, digits=12),
        ]
        shapes = []
        if each.interval and each.has_effect is not False:
            across = {"xref": "paper", "yref": "y", "y0": each.interval[0], "y1": each.interval[1]}
            shapes.append(style.band("Optimum (95 %)", 0, 1) | across)
        figure = style.figure(parts, MEASUREMENT, each.name, shapes)
        margin = (setting.max - setting.min) / 20
        figure["layout"]["yaxis"]["range"] = [setting.min - margin, setting.max + margin]
        figures[f"Setting {each.name}"] = figure
    return figures
