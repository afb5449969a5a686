import json

import pytest

from testkit.harness import write_spot
from tests.support import ROOT, cli


def library(*arguments):
    return cli("library", *arguments).stdout


def entries(*arguments):
    return [json.loads(line) for line in library(*arguments, "--json").splitlines()]


def test_with_no_word_every_kind_is_listed():
    assert {each["kind"] for each in entries()} == {"unit", "end", "agent", "pair", "cation"}


@pytest.mark.parametrize(
    ("word", "names"),
    [
        ("cpdb", ["CPDB"]),
        ("Ac", ["acetyl"]),
        ("acryloylmorph", ["PNAM"]),
        ("CH2CH2O", ["PEG", "PVA"]),
        ("NMP", ["BlocBuilder"]),
        ("*OCC*", ["PEG"]),
    ],
)
def test_a_word_finds_names_formulas_and_families(word, names):
    assert [each["name"] for each in entries(word)] == names


def test_a_pair_is_shown_as_it_is_read_with_the_labs_own_names():
    own = ["--library", str(ROOT / "config/library.toml")]
    assert [each["name"] for each in entries("own", *own)][:3] == ["PBTTT", "PGPE", "lipoate"]
    assert "CH3O-(C2H4O)n-C2H4-N3" in library("N3/OMe", "--repeat", "PEG")
    assert entries("MeO/lipoate", "--repeat", "PEG", *own)[0]["formula"] == "C9H16O2S2"


def test_a_word_that_is_not_there_gets_the_nearest():
    refused = cli("library", "mesilate")
    assert refused.returncode == 2
    assert "no entry matches 'mesilate'; the nearest are mesylate" in refused.stderr


def test_an_analysis_takes_the_labs_names_from_the_command_line(tmp_path):
    spectrum = str(write_spot(tmp_path / "peg"))
    (tmp_path / "lab.toml").write_text('[end_group_names]\ndiol = "OH/OH"')
    options = ["--library", str(tmp_path / "lab.toml"), "--end-groups", "diol", "--json"]
    finished = cli("analyze", spectrum, *options)
    assert json.loads(finished.stdout)["series"][0]["end_groups"] == "H2O"
