import pytest

from processing.simulation.model import Chains, Instrument
from tests.support import examined_export, examined_spot, method

SMALL = Instrument(mz_min=600, mz_max=3000, points=30_000, resolution=6000)


@pytest.fixture(scope="session")
def azide():
    """40 % of the product beside 60 % of its starting material."""
    chains = (
        Chains(m_n=1500, end_groups="MeO/N3", share=0.4),
        Chains(m_n=1500, end_groups="MeO/OH", share=0.6),
    )
    reaction = {"product": "MeO/N3", "starting_material": "MeO/OH"}
    using = method(polymer={"repeat": "PEG"}, reaction=reaction)
    return examined_spot(*chains, on=SMALL, using=using, name="azide.txt")


@pytest.fixture(scope="session")
def blank():
    return examined_spot(on=SMALL)


@pytest.fixture(scope="session")
def unreadable():
    return examined_export(b"no spectrum", "cut.txt")
