"""Read a plate sheet's workbook in a process of its own, which a damaged one may end."""

import subprocess
import sys

import msgspec

from daemon.system.children import child_command, child_options
from processing.errors import UnreadableError
from processing.formats.plate_sheet.cells import Cells, workbook_cells

TIMEOUT_S = 20.0  # less than it takes for a folder to count as hung, by default


def cells_from_child(data: bytes) -> Cells:
    """What `workbook_cells` gives or raises. Raises OSError if the machine is too busy for it."""
    command = child_command(__name__, "-")
    options = child_options()
    options["stderr"] = subprocess.DEVNULL  # a panic's text does not belong in the log
    try:
        done = subprocess.run(
            command,
            input=data,
            stdout=subprocess.PIPE,
            timeout=TIMEOUT_S,
            check=False,
            **options,
        )
    except subprocess.TimeoutExpired:
        raise TimeoutError(f"reading it took more than {TIMEOUT_S:g} s") from None
    if done.returncode:
        raise UnreadableError("it is damaged; save the workbook again")
    answer: Cells | str = msgspec.json.Decoder(Cells | str).decode(done.stdout)
    if isinstance(answer, str):
        raise UnreadableError(answer)
    return answer


def _answer(data: bytes) -> Cells | str:
    try:
        return workbook_cells(data)
    except UnreadableError as error:
        return str(error)


if __name__ == "__main__":
    sys.stdout.buffer.write(msgspec.json.encode(_answer(sys.stdin.buffer.read())))
