"""Which method a spectrum gets."""

import pytest

from processing.model.plan import Plan, Rule
from processing.model.result import Source
from tests.support import method


@pytest.mark.parametrize(
    ("source", "chosen"),
    [
        (Source(path="/x/QC/a/fid", sample="Blank 2", spot="A1"), "both"),
        (Source(path="/x/qc/a/fid", sample="peg"), "folder"),
        (Source(path="/x/qcs/fid", sample="blank", spot="P24"), "spot"),
        (Source(path="/x/qc.txt"), "default"),
    ],
)
def test_the_first_rule_that_matches_chooses_the_method(source, chosen):
    rules = (
        Rule(method(name="both"), ("qc",), ("blank*",)),
        Rule(method(name="folder"), ("qc",)),
        Rule(method(name="spot"), spot=("A1", "p*")),
    )
    assert Plan(rules=rules).method_for(source).name == chosen
