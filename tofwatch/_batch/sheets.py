"""Tell the user which plate sheets cover a batch's files, and of their faults."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from processing.formats.plate_sheet.lookup import sheet_for, sheet_out_of_reach
from processing.model.plan import Plan
from processing.output.sheet_notes import fault_line


def telling_of_sheets(
    files: Iterable[Path], plan: Plan, say: Callable[[str], None]
) -> Iterator[Path]:
    """The files as they come. Each sheet and each of its faults is named once."""
    used, passed_over, last_folder = set(), set(), None
    for file in files:
        if file.parent != last_folder:
            last_folder = file.parent
            if (sheet := sheet_for(file)) and sheet.path not in used:
                used.add(sheet.path)
                say(f"using the plate sheet {sheet.path}")
                for fault in plan.sheet_faults(sheet):
                    say(fault_line(sheet.path, fault))
            if not sheet and (far := sheet_out_of_reach(file)) and far.path not in passed_over:
                passed_over.add(far.path)
                say(
                    f"the plate sheet {far.path} is not used for {file}, since a sheet in that "
                    "folder covers only the files beside it; move it to the plate's own folder"
                )
        yield file
