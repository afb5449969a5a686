import inspect
import subprocess
import sys

import numpy as np
import pytest

import tofwatch
from tofwatch._api.methods import KEYWORDS, MethodOptions
from tofwatch._cli.method_options import OPTIONS


def test_every_method_option_of_the_command_line_is_a_typed_keyword():
    assert set(KEYWORDS) == set(OPTIONS) == set(MethodOptions.__annotations__)
    assert set(KEYWORDS) < set(inspect.signature(tofwatch.Spectrum.analyze).parameters)


def test_a_path_a_dict_keywords_and_the_class_give_one_method(tmp_path):
    (tmp_path / "default.toml").write_text('[polymer]\nrepeat = "PEG"\ncations = ["K"]')
    tables = {"polymer": {"repeat": "PEG", "cations": ["Na"]}, "processing": {"mz_min": 500}}
    wanted = tofwatch.load_method(tables)
    assert wanted.polymer.cations == ("Na",)
    assert tofwatch.Method(**tables) == wanted
    assert tofwatch.load_method(repeat="PEG", cations="Na", mz_min=np.int64(500)) == wanted
    assert tofwatch.load_method(tmp_path / "default.toml", cations=("Na",), mz_min=500) == wanted


def test_a_library_serves_the_names_in_a_method_file(tmp_path):
    (tmp_path / "lab.toml").write_text('[repeat_units]\nours = "C7H10O3"')
    (tmp_path / "m.toml").write_text('[polymer]\nrepeat = "ours"')
    method = tofwatch.load_method(tmp_path / "m.toml", library=tmp_path / "lab.toml")
    assert method.expected_unit.formula.hill == "C7H10O3"


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"repaet": "PEG"}, "did you mean 'repeat'"),
        ({"cation": "Na"}, "did you mean 'cations'"),
        ({"progres": True}, "did you mean 'progress'"),
        ({"baseline": "snip"}, "method={'processing': {'baseline'"),
        ({"repeat": "PMMMA"}, "did you mean 'PMMA'"),
        ({"cations": ["Na", 3]}, "polymer.cations"),
        ({"mz_min": "low"}, "processing.mz_min"),
        ({"mz_min": float("nan")}, "finite"),
        ({"starting_material": "MeO/OH"}, "needs reaction.product"),
        ({"input": {"axes": "mz"}}, "did you mean 'axis'"),
        ({"method": {"polymr": {}}}, "did you mean 'polymer'"),
        ({"method": "absent.toml"}, "absent.toml"),
        ({"method": 3}, "a Method, a path or a dict"),
    ],
)
def test_a_mistake_is_named_before_anything_is_read(keywords, message):
    with pytest.raises(tofwatch.SettingsError, match=message):
        tofwatch.analyze([], **keywords)


@pytest.mark.parametrize(
    "tables",
    [{"polymer": "PEG"}, {"polymer": {"repaet": "PEG"}}, {"limits": None}, {"repeat_units": []}],
)
def test_the_class_refuses_a_wrong_table_at_once(tables):
    with pytest.raises(tofwatch.SettingsError, match=next(iter(tables))):
        tofwatch.Method(**tables)


def test_the_import_loads_nothing_heavy_and_an_analysis_no_plotting():
    code = """
import sys, tofwatch
assert not {"numpy", "msgspec"} & set(sys.modules)
tofwatch.analyze
assert not {"pandas", "matplotlib", "plotly", "jinja2", "IPython", "zmq"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_lone_text_gives_the_method_that_a_list_of_it_does():
    named = {"repeat": "PEG", "product": "MeO/N3"}
    lone = tofwatch.load_method(**named, starting_material="MeO/OTs", cations="Na")
    assert lone == tofwatch.load_method(**named, starting_material=["MeO/OTs"], cations=["Na"])
