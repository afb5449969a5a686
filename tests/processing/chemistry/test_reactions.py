import pytest

from processing.chemistry.formula import NOTHING, less_repeats, parse_formula
from processing.model.method import Method, Polymer
from testkit.reactions import REACTIONS


def test_there_are_thirty_reactions_and_each_changes_the_series():
    assert len({each.name for each in REACTIONS}) >= 30
    for each in REACTIONS:
        unit = parse_formula(each.unit_formula)
        start, product = (parse_formula(s.formula) for s in (each.starting_material, each.product))
        assert less_repeats(start, unit) != less_repeats(product, unit), each.name
        assert min(len(each.product.spellings), len(each.starting_material.spellings)) >= 2


@pytest.mark.parametrize("reaction", REACTIONS, ids=lambda each: each.name)
def test_every_spelling_of_a_species_gives_its_mass(reaction):
    unit = parse_formula(reaction.unit_formula)
    for repeat in reaction.units:
        method = Method(polymer=Polymer(repeat))
        assert method.expected_unit.formula == unit
        assert method.expected_unit.name == reaction.units[0]
        for species in (reaction.starting_material, reaction.product, *reaction.by_products):
            true = less_repeats(
                parse_formula(species.formula) if species.formula else NOTHING, unit
            )
            for text in species.spellings:
                ends = method.read_ends(text)
                assert less_repeats(ends.formula, unit) == true, (text, ends.structure)
                assert less_repeats(ends.reduced, unit) == true, (text, ends.structure)
