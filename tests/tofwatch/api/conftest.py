import pytest

import tofwatch


@pytest.fixture(scope="session")
def peg_file(tmp_path_factory):
    """PEG diol with sodium, of Mn 1200."""
    path = tmp_path_factory.mktemp("api") / "peg.txt"
    tofwatch.simulate("PEG", 1200, points=25_000, matrix_peaks=0).save(path)
    return path


@pytest.fixture(scope="session")
def spectrum(peg_file):
    return tofwatch.read(peg_file)


@pytest.fixture(scope="session")
def analysis(spectrum):
    return spectrum.analyze(repeat="PEG", cations="Na")
