"""Find the plate sheets of a watched folder with no daemon, for `tofwatch check`."""

import os
import time
from collections import deque
from pathlib import Path

from daemon.settings.schema import Folder
from daemon.watch.selection import PathFilter
from processing.formats.bruker import SPOT_FOLDER
from processing.formats.plate_sheet.lookup import sheet_in
from processing.model.plate_sheet import PlateSheet
from processing.system.paths import any_length, is_link


def find_sheets(folder: Folder, within_s: float) -> tuple[list[PlateSheet], bool]:
    """The sheets that are found in this time, from the top down, and whether those are all."""
    wanted, deadline = PathFilter(folder), time.monotonic() + within_s
    sheets, waiting = [], deque([any_length(folder.path)])
    while waiting and time.monotonic() < deadline:
        directory = waiting.popleft()
        try:
            with os.scandir(directory) as listing:
                entries = list(listing)
            waiting += (
                each.path
                for each in entries
                if each.is_dir()
                and not (is_link(each) or SPOT_FOLDER.fullmatch(each.name))
                and wanted.wants_directory(each, entries)
            )
        except OSError:
            continue
        if any(map(wanted.wants_sheet, entries)) and (sheet := sheet_in(Path(directory))):
            sheets.append(sheet)
    return sheets, not waiting
