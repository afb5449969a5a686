import numpy as np
import pytest

from processing.evaluate import examine
from processing.formats.acquisition import Acquisition
from processing.model.plan import Plan
from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file
from tests.support import method

SMALL = Instrument(mz_min=600, mz_max=3000, points=30_000, resolution=6000)


@pytest.fixture(scope="session")
def azide():
    """40 % of the product beside 60 % of its starting material."""
    chains = (
        Chains(m_n=1500, end_groups="MeO/N3", share=0.4),
        Chains(m_n=1500, end_groups="MeO/OH", share=0.6),
    )
    reaction = {"product": "MeO/N3", "starting_material": "MeO/OH"}
    data = text_file(simulate(Spot(chains), SMALL, np.random.default_rng(0)))
    plan = Plan(method(polymer={"repeat": "PEG"}, reaction=reaction))
    return next(examine(Acquisition("/exports/azide.txt", data), plan))


@pytest.fixture(scope="session")
def blank(examined):
    return examined((), on=SMALL)


@pytest.fixture(scope="session")
def unreadable(examined):
    return examined(b"no spectrum", name="cut.txt")
