"""Results of repeated spots."""

import pytest
from msgspec import structs

from processing.model.result import Source
from processing.simulation.model import Chains
from tests.support import measured


@pytest.fixture(scope="module")
def runs():
    result = measured(Chains())

    def with_m_n(values):
        return [
            structs.replace(
                result,
                seq=n,
                source=Source(sample="s", spot=f"A{n}"),
                distribution=structs.replace(result.distribution, m_n=float(each)),
            )
            for n, each in enumerate(values, start=1)
        ]

    return with_m_n
