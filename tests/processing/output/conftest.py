from functools import cache

import numpy as np
import pytest

from processing.evaluate import examine
from processing.formats.acquisition import Acquisition
from processing.model.plan import Plan
from processing.simulation.model import Chains, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file
from tests.support import REFLECTOR, method


@pytest.fixture(scope="session")
def examined():
    """The result and the arrays for simulated chains, or for the bytes of a file."""

    @cache
    def make(content, name="spot.txt", on=REFLECTOR, using=None):
        if not isinstance(content, bytes):
            content = text_file(simulate(Spot(content), on, np.random.default_rng(0)))
        return next(examine(Acquisition(f"/exports/{name}", content), Plan(using or method())))

    return make


@pytest.fixture(scope="session")
def peg(examined):
    return examined((Chains("PEG", 2500, 1.06),))


@pytest.fixture(scope="session")
def blend(examined):
    pmma = Chains("PMMA", 3500, end_groups="H2", share=0.4)
    return examined((Chains("PEG", 2000, share=0.6), pmma))
