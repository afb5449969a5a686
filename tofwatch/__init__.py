"""Polymer analysis of MALDI-TOF spectra. What this module exports is the whole public API.

>>> import tofwatch
>>> analysis = tofwatch.read("peg.txt").analyze(repeat="PEG", cations=["Na", "K"])
>>> analysis.result.distribution, analysis.oligomers.to_dataframe(), analysis.plot()
>>> tofwatch.analyze("exports/").to_dataframe()
"""

from importlib import import_module
from typing import TYPE_CHECKING

from processing.errors import SettingsError, TofwatchError, UnreadableError
from processing.model.version import VERSION

if TYPE_CHECKING:
    from tofwatch._api.analysis import Analysis
    from tofwatch._api.batch import (
        analyze,
        analyze_arrays,
        analyze_end_groups,
        mass_autocorrelation,
    )
    from tofwatch._api.calculated import isotope_pattern, oligomer_masses, simulate
    from tofwatch._api.figure import Figure
    from tofwatch._api.methods import Method, load_method
    from tofwatch._api.reading import read, read_all
    from tofwatch._api.results import Result, Results
    from tofwatch._api.search import SettingsSearch
    from tofwatch._api.spectrum import Spectrum, average
    from tofwatch._api.store import stored_results
    from tofwatch._api.table import Table
    from tofwatch._api.workflows import (
        Outcome,
        analyze_sec,
        combine_fractions,
        compare_certificate,
        fit_mass_bias,
        tuning_scores,
        uncertainty_budget,
    )

__version__ = VERSION
__all__ = [
    "Analysis",
    "Figure",
    "Method",
    "Outcome",
    "Result",
    "Results",
    "SettingsError",
    "SettingsSearch",
    "Spectrum",
    "Table",
    "TofwatchError",
    "UnreadableError",
    "analyze",
    "analyze_arrays",
    "analyze_end_groups",
    "analyze_sec",
    "average",
    "combine_fractions",
    "compare_certificate",
    "fit_mass_bias",
    "isotope_pattern",
    "load_method",
    "mass_autocorrelation",
    "oligomer_masses",
    "read",
    "read_all",
    "simulate",
    "stored_results",
    "tuning_scores",
    "uncertainty_budget",
]
# The module of `_api` that holds each name.
_HOMES = {
    "analysis": ("Analysis",),
    "batch": ("analyze", "analyze_arrays", "analyze_end_groups", "mass_autocorrelation"),
    "calculated": ("isotope_pattern", "oligomer_masses", "simulate"),
    "figure": ("Figure",),
    "methods": ("Method", "load_method"),
    "reading": ("read", "read_all"),
    "results": ("Result", "Results"),
    "search": ("SettingsSearch",),
    "spectrum": ("Spectrum", "average"),
    "store": ("stored_results",),
    "table": ("Table",),
    "workflows": (
        "Outcome",
        "analyze_sec",
        "combine_fractions",
        "compare_certificate",
        "fit_mass_bias",
        "tuning_scores",
        "uncertainty_budget",
    ),
}


def __getattr__(name: str) -> object:
    # numpy and scipy are loaded on first use, which keeps `tofwatch --help` quick.
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"tofwatch._api.{module}"), name)
    raise AttributeError(f"module 'tofwatch' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
