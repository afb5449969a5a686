"""The spectra that a table or an option names."""

from itertools import islice
from pathlib import Path

from processing.errors import UnreadableError
from processing.evaluate import examine_file
from processing.formats.discovery import expand_paths
from processing.formats.sheets.columns import Column
from processing.interpret.analysis import Analysis
from processing.model.method import Method
from processing.model.plan import Plan
from processing.model.result import Result

SPECTRUM = Column("spectrum")


class Spectra:
    """Analyses files with one method, and remembers which."""

    def __init__(self, method: Method) -> None:
        self.method = method
        self.files: list[Path] = []
        self._seen: dict[str | None, Path] = {}

    def examine(self, path: Path) -> tuple[Result, Analysis]:
        """The result and analysis of the one spectrum at a path. Raises if there is not just one.

        A spectrum that is used twice would pass for perfect repeatability, and is refused.
        """
        if not path.exists():
            raise UnreadableError(f"{path} does not exist")
        files, plan = expand_paths([path]), Plan(self.method)
        found = list(islice((each for file in files for each in examine_file(file, plan)), 2))
        if len(found) != 1:
            raise UnreadableError(f"{path} holds {'several spectra' if found else 'no spectrum'}")
        result, analysis = found[0].result, found[0].analysis
        if analysis is None:
            raise UnreadableError(result.qc.findings[0].message)  # which names the file
        if earlier := self._seen.get(result.source.sha256):
            raise UnreadableError(f"{path} is used twice; it is the same spectrum as {earlier}")
        self._seen[result.source.sha256] = path
        self.files += files
        return result, analysis


def beside(table: Path, cell: str) -> Path:
    """The path in a cell, which may have been typed on Windows."""
    path = table.parent / cell
    return path if path.exists() else table.parent / cell.replace("\\", "/")
