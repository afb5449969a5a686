from processing.simulation.model import Chains
from tests.support import checks, measured, method


def test_another_polymer_with_the_expected_ends_does_not_meet_the_specification():
    chains = Chains("PEG", 2000, end_groups="CH4O", share=0.4), Chains("PPG", 3000, share=0.6)
    polymer = {"repeat": "PEG", "end_groups": ["H2O"], "cations": ["Na"]}
    result = measured(*chains, using=method(polymer=polymer))
    assert [each.end_groups for each in result.series] == ["CH4O", "H2O"]
    assert "unexpected_end_groups" in checks(result)
