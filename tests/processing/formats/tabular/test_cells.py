"""The cells of a worksheet are read as the same table in a text file would be."""

from processing.formats.acquisition import Acquisition
from processing.formats.tabular.reader import read_cells
from tests.support import method


def test_titles_labels_and_empty_cells_leave_the_numbers_alone():
    rows = [["Sample\n7"], [], [None, "Intens.", "m/z", "Note"]]
    rows += [[None, 10.0 * n, 877.5 + 44 * n, 'a "b"\tc' if n % 2 else None] for n in range(1, 9)]
    (found,) = read_cells(rows, Acquisition("/list.xlsx", b""), method())
    assert found.mz.tolist() == [877.5 + 44 * n for n in range(1, 9)]
    assert found.intensity.tolist() == [10.0 * n for n in range(1, 9)]


def test_numbers_pasted_as_text_keep_their_decimal_comma_beside_true_numbers():
    rows = [[7.0 + n // 5, f"{877 + 44 * n},5", 10.25 * n] for n in range(10)]
    first, second = read_cells([["Spot", "m/z", "I"], *rows], Acquisition("/x", b""), method())
    assert (first.metadata.spot, second.metadata.spot) == ("7", "8")
    assert (second.mz[0], second.intensity[0]) == (1097.5, 51.25)
