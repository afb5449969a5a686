"""What the tests of the readers share."""

import numpy as np
from hypothesis import strategies as st

from processing.evaluate import read_spectra
from processing.formats.acquisition import Acquisition
from processing.formats.completeness import judge_completeness
from processing.formats.format import Completeness
from processing.model.plan import Plan
from processing.model.spectrum import Spectrum

# The monoisotopic peaks of PEG diol with sodium, symmetric about 40 units.
LENGTHS = np.arange(22, 59)
PEG_MZ = np.round(40.9998 + 44.02621 * LENGTHS, 4).tolist()
PEG_HEIGHTS = np.round(1e4 * np.exp(-0.5 * ((LENGTHS - 40) / 6) ** 2)).astype(int).tolist()

POINTS = st.lists(st.tuples(st.floats(1, 1e6), st.floats(-1e9, 1e9)), min_size=1, max_size=30).map(
    lambda points: tuple(map(list, zip(*points, strict=True)))
)
EDITS = st.tuples(
    st.floats(0, 1),
    st.integers(0, 3) | st.just(10**6),
    st.binary(max_size=3) | st.text("09.,;-+eE?%@Js#=<>\n ", max_size=4).map(str.encode),
)


def readings(data, name="file", plan=None):
    """The source of each spectrum in a file, with the spectrum or its error."""
    return list(read_spectra(Acquisition(f"/exports/{name}", data), plan or Plan()))


def spectra(data, name="file", plan=None):
    found = [each for _, each in readings(data, name, plan)]
    assert all(isinstance(each, Spectrum) for each in found), found
    return found


def points(data, name="file"):
    (spectrum,) = spectra(data, name)
    return spectrum.mz.tolist(), spectrum.intensity.tolist()


def refusal(data, name="file"):
    ((_, error),) = readings(data, name)
    assert not isinstance(error, Spectrum)
    assert "internal error" not in str(error)
    return str(error)


def completeness(data):
    return judge_completeness(Acquisition("/exports/file", data))


def edited(data, edit):
    where, length, insert = edit
    position = int(where * len(data))
    return data[:position] + insert + data[position + length :]


def assert_survives(data, edit):
    """A damaged file gives spectra or errors of ours, and the daemon can judge it."""
    damaged = edited(data, edit)
    assert isinstance(completeness(damaged), Completeness)
    found = readings(damaged)
    assert found
    for _, each in found:
        if isinstance(each, Spectrum):
            assert len(each.mz) == len(each.intensity)
            assert np.isfinite(each.mz).all()
        else:
            assert "internal error" not in str(each)
