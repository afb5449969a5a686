import pytest

from processing.simulation.model import Chains
from tests.support import examined_spot


@pytest.fixture(scope="session")
def peg():
    return examined_spot(Chains("PEG", 2500, 1.06))


@pytest.fixture(scope="session")
def blend():
    pmma = Chains("PMMA", 3500, end_groups="H2", share=0.4)
    return examined_spot(Chains("PEG", 2000, share=0.6), pmma)
