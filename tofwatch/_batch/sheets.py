"""Tell of the faults in the plate sheets that cover a batch's files."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from processing.formats.plate_sheet.lookup import sheet_for
from processing.model.plan import Plan
from processing.output.sheet_notes import fault_line


def telling_faults(files: Iterable[Path], plan: Plan, say: Callable[[str], None]) -> Iterator[Path]:
    """The files as they come. Each fault of their sheets is said once, with its file and row."""
    told, last_folder = set(), None
    for file in files:
        if file.parent != last_folder and (sheet := sheet_for(file)) and sheet.path not in told:
            told.add(sheet.path)
            for fault in plan.sheet_faults(sheet):
                say(fault_line(sheet.path, fault))
        last_folder = file.parent
        yield file
