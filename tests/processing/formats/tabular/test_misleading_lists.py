"""Short peak lists that would give wrong intensities if they were read at face value."""

import numpy as np
import pytest

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.tabular.reader import read_text
from processing.model.method import Method

MZ = np.round(613.34 + 44.026 * np.arange(20), 3)
COUNTS = np.rint(150 + 9000 * np.exp(-(((np.arange(20) - 9) / 3) ** 2))).astype(int)


def rows(line, mz=MZ):
    return "".join(f"{line(*each)}\n" for each in zip(mz, COUNTS, strict=True))


def read(text):
    (spectrum,) = read_text(Acquisition("/list.txt", text.encode()), Method())
    return spectrum


@pytest.mark.parametrize("mark", ",.")
def test_thousands_are_told_from_decimals_beside_whole_masses(mark):
    text = rows(lambda mz, counts: f"{mz:.0f};{counts:,}".replace(",", mark))
    assert read(text).intensity.tolist() == COUNTS.tolist()


def test_three_decimals_beside_whole_masses_stay_decimals():
    text = rows(lambda mz, counts: f"{mz:.0f};{1 + counts / 1000:.3f}") + "1494;100\n"
    assert read(text).intensity[[0, -1]] == pytest.approx([1 + COUNTS[0] / 1000, 100])


@pytest.mark.parametrize(
    "heading", ["log10 intensity", "cumulative intensity", "Intensity SD", "background counts"]
)
def test_what_is_worked_out_from_an_intensity_is_not_taken_for_it(heading):
    text = f"m/z,{heading},value\n" + rows(lambda mz, counts: f"{mz},{counts % 97},{counts}")
    assert read(text).intensity.tolist() == COUNTS.tolist()


@pytest.mark.parametrize("remark", ["baseline corrected", "background subtracted"])
def test_an_intensity_less_its_baseline_is_one(remark):
    text = f"m/z,Intensity ({remark})\n" + rows("{},{}".format)
    assert read(text).intensity.tolist() == COUNTS.tolist()


def test_two_lists_of_the_same_peaks_are_not_merged_but_two_series_are():
    first = "# A1\n" + rows("{},{}".format)
    with pytest.raises(UnreadableError, match=r"at line 23; .* more than one spectrum"):
        read(first + "# A2\n" + rows("{},{}".format, MZ + 0.02))
    assert len(read(first + rows("{},{}".format, MZ + 16)).mz) == 40
