"""Analyse many files, in order: on this machine's processes or on a Dask cluster."""

from tofwatch._batch.listing import find_files
from tofwatch._batch.local import analyze_files

__all__ = ["analyze_files", "find_files"]
