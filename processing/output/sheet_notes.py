"""What is said of a plate sheet: in a result's notes, and of its faults."""

from processing.model.plate_sheet import Fault
from processing.model.result import Source


def sheet_notes(source: Source) -> tuple[str, ...]:
    """What the spectrum's row changed in the method, or why it could not."""
    entry = source.sheet
    if entry is None or not entry.settings:
        return ()
    asked = ", ".join(f"{column} {text}" for column, text in entry.settings.items())
    if entry.fault:
        return (
            f"The plate sheet {entry.path} asks for {asked}, which could not be used as it "
            f"stands ({entry.fault}). Correct the row.",
        )
    return (f"The plate sheet {entry.path} sets {asked}, over any method, rule or option.",)


def fault_line(path: str, fault: Fault) -> str:
    """The file, the row and the cause."""
    return f"{path}{f', row {fault.row}' if fault.row else ''}: {fault.cause}"
