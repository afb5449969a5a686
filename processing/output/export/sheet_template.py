"""An empty plate sheet, with a row for each of 384 spots."""

import io
from typing import get_args

from processing.model.result import Role
from processing.output.export.tables import csv_heading, csv_text

# Each heading, and the hint that Excel shows on it.
COLUMNS = {
    "spot": "Such as A1, or A1-A6. Leave the rows of unused spots empty, or delete them.",
    "sample": "Its name in results. A file with no spot finds its row by this name.",
    "owner": "Whose sample it is. Results can be searched, and alerts routed, by owner.",
    "polymer": "The polymer that you expect, such as PEG, PS or PEG-b-PPG. May stay empty.",
    "ends": "Both ends, such as MeO/OH. Put a semicolon between several pairs.",
    "cation": "Such as Na, or Na, K.",
    "product": "To check a reaction: the ends of what was to be made, such as MeO/N3.",
    "starting material": "Its ends, such as MeO/OTs.",
    "by-product": "Its ends. Put a semicolon between several.",
    "role": "sample, blank, calibrant or reference. Empty means sample.",
    "comment": "This and any column that you add, such as a reaction time, go into the results.",
}
SPOTS = [f"{row}{column}" for row in "ABCDEFGHIJKLMNOP" for column in range(1, 25)]
WIDTH = 18  # characters


def template_csv() -> bytes:
    """The sheet as CSV in UTF-8."""
    blanks = [None] * (len(COLUMNS) - 1)
    return (csv_heading(list(COLUMNS)) + csv_text([spot, *blanks] for spot in SPOTS)).encode()


def template_xlsx() -> bytes:
    """The sheet as a workbook whose cells are text, so that Excel makes no date of `1-2`."""
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet("samples")
        sheet.set_column(0, len(COLUMNS) - 1, WIDTH, book.add_format({"num_format": "@"}))
        sheet.write_row(0, 0, COLUMNS, book.add_format({"bold": True}))
        sheet.write_column(1, 0, SPOTS)
        sheet.freeze_panes(1, 1)
        for column, hint in enumerate(COLUMNS.values()):
            sheet.data_validation(0, column, 0, column, {"validate": "any", "input_message": hint})
        role = list(COLUMNS).index("role")
        choice = {"validate": "list", "source": list(get_args(Role))}
        sheet.data_validation(1, role, len(SPOTS), role, choice)
    return buffer.getvalue()
