"""Polymer analysis of MALDI-TOF spectra. What this module exports is the whole public API.

>>> import tofwatch
>>> for result in tofwatch.analyze("exports/"):
...     print(result.source.sample, result.qc.verdict, result.distribution)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from processing.errors import SettingsError, TofwatchError, UnreadableError
from processing.model.version import VERSION

if TYPE_CHECKING:
    from processing.model.method import Method
    from processing.model.result import Result
    from tofwatch._api import (
        analyze,
        analyze_arrays,
        analyze_end_groups,
        load_method,
        mass_autocorrelation,
    )

__version__ = VERSION
__all__ = [
    "Method",
    "Result",
    "SettingsError",
    "TofwatchError",
    "UnreadableError",
    "analyze",
    "analyze_arrays",
    "analyze_end_groups",
    "load_method",
    "mass_autocorrelation",
]


def __getattr__(name: str) -> object:
    # numpy and scipy are loaded on first use, which keeps `tofwatch --help` quick.
    if name in __all__:
        return getattr(import_module("tofwatch._api"), name)
    raise AttributeError(f"module 'tofwatch' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
