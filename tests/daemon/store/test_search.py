"""What the history's filters find, also among the results of the first release."""

import json
from contextlib import closing

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daemon.store.browsing import all_matching
from daemon.store.comments import NewComment, add_comment
from daemon.store.database import Database
from daemon.store.results import Origin, Results
from daemon.store.search import Filter
from daemon.store.standards import replicates_of
from processing.model.result import Result
from tests.released.stored import restore


def unit(name, formula):
    measured = {"mass": 1, "snr": 1, "mass_type": "average", "mass_uncertainty": 0}
    return {"name": name, "formula": formula, **measured}


def series(ends, *candidates):
    named = [
        {"end_groups": f, "name": n, "cation": "Na", "error_u": 0, "score": 1}
        for f, n in candidates
    ]
    measured = {"share": 1, "residual_mass": 1, "residual_uncertainty": 0, "mass_type": "average"}
    return {"end_groups": ends, "cation": "Na", "candidates": named, **measured}


PMMA, PEG = unit("PMMA", "C5H8O2"), unit("PEG", "C2H4O")
SAMPLES = {
    "plain": {"repeat": PMMA, "series": [series(None, ("H2", "H / H"))]},
    "blend": {
        "repeat": unit("PS", "C8H8"),
        "components": [{"share": 0.4, "repeat": PMMA, "distribution": None}],
    },
    "isomer": {"repeat": unit("PEA", "C5H8O2"), "series": [series("")]},
    "azide": {"repeat": PEG, "series": [series("CH3N3", ("CH3N3", "methoxy / azide"))]},
    "100%_[a]": {"repeat": unit("PSS", "C8H8O3S")},
}


def add(results, name, **fields):
    path = f"/lab/Plate {len(name)}/{name}.txt"
    source = {"path": path, "sample": name, "owner": "Müller" if name == "blend" else None}
    rest = {"version": "1", "method": {"name": "m", "digest": "0"}, "qc": {"verdict": "pass"}}
    result = msgspec.json.decode(json.dumps({"source": source, **rest, **fields}), type=Result)
    results.add(Origin(path, "/lab", "0", True, 2e9, 1e9 + len(name)), [result], [])
    return results.last_seq


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    restore(state := tmp_path_factory.mktemp("search"))
    with closing(Database(state, create=True)) as database:
        results = Results(database)
        first = add(results, "plain")
        add_comment(database, first, NewComment("Schöne Kristalle", "lab 2", "accepted"))
        for name, fields in SAMPLES.items():
            add(results, name, **fields)
        add_comment(database, results.last_seq - 1, NewComment(review="rejected"))
        yield results


OLD_PEG = ["calibrant", "standard", "Probe µ '1'"]


@pytest.mark.parametrize(
    ("wanted", "samples"),
    [
        (Filter(polymer="pmma"), ["plain", "blend"]),
        (Filter(anywhere="Poly(methyl methacrylate)"), ["plain", "blend"]),
        (Filter(polymer="methacrylate"), ["plain", "blend"]),
        (Filter(polymer="C5H8O2"), ["plain", "blend", "isomer"]),
        (Filter(polymer="PS"), ["blend"]),
        (Filter(polymer="PEO"), [*OLD_PEG, "poloxamer", "azide"]),
        (Filter(polymer="PPO"), ["poloxamer"]),
        (Filter(ends="HO/H", until=2e9, since=1.5e9), [*OLD_PEG, "poloxamer"]),
        (Filter(ends="MeO/N3"), ["azide"]),
        (Filter(ends="N3"), ["azide"]),
        (Filter(ends="cyclic"), ["isomer"]),
        (Filter(ends="H/H", polymer="PMMA"), []),
        (Filter(owner="MÜLLER"), ["blend"]),
        (Filter(folder="lab\\plate 6"), ["isomer"]),
        (Filter(comment="SCHÖNE"), ["plain"]),
        (Filter(review="accepted"), []),
        (Filter(review="rejected"), ["azide"]),
        (Filter(anywhere="PMMA müller"), ["blend"]),
        (Filter(sample="%_["), ["100%_[a]"]),
        (Filter(since=1e9 + 6, until=1e9 + 7), ["isomer"]),
    ],
)
def test_a_filter_finds_these_samples_and_no_others(results, wanted, samples):
    assert [each.source.sample for each in all_matching(results, wanted)] == samples


@given(st.text("PSCH2O/*[]()%_!?'\"\\|µ -\0", max_size=12))
def test_any_text_can_be_searched_for_and_finds_no_superseded_result(results, text):
    assert {3, 8}.isdisjoint(each.seq for each in all_matching(results, Filter(anywhere=text)))


def test_a_rejected_spot_is_no_replicate(results):
    assert replicates_of(results, "azide") == []
