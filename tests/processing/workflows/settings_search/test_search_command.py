import json
import re
import shutil

import numpy as np
import pytest

from processing.errors import SettingsError, TofwatchError
from processing.simulation.blends import METHOD, SEARCH_PLAN
from testkit.instruments import true_bias, tuning_spectrum

LINE = "bias search search.toml exports --method method.toml"
BLEND = SEARCH_PLAN[SEARCH_PLAN.index("[blend]") :]
LASER = "laser = { min = 20, max = 60, step = 4, start = 28 }"
PLAN = f"max_measurements = 17\n[settings]\n{LASER}\n{BLEND}"
OTHERS = {"extraction_kv": 18.25, "delay_ns": 340, "lens_kv": 7, "detector_kv": 1.85}


def prepare(folder):
    (folder / "search.toml").write_text(PLAN)
    (folder / "method.toml").write_text(METHOD)
    (folder / "exports").mkdir()


def spectrum(wanted, seed):
    return tuning_spectrum(wanted["settings"] | OTHERS, np.random.default_rng(seed), 20_000)


def contents(folder):
    return {each: each.stat().st_mtime_ns for each in (folder, *folder.rglob("*"))}


@pytest.fixture(scope="module")
def finished(tmp_path_factory, command):
    """A folder in which an operator has done all that the search asked."""
    prepare(folder := tmp_path_factory.mktemp("search"))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for _ in range(12):
            before = contents(folder / "exports")
            found = command(f"{LINE} --json")
            assert contents(folder / "exports") == before
            if not found["acquire"]:
                return folder, found
            for each in found["acquire"]:
                path = folder / "exports" / f"PS_{each['name'].upper()}_A1.txt"
                assert not path.exists(), found["warnings"]
                path.write_bytes(spectrum(each, int(each["name"].split("-")[1])))
    pytest.fail("the search did not end")


@pytest.fixture
def new(tmp_path, monkeypatch):
    prepare(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def copied(finished, tmp_path, monkeypatch):
    shutil.copytree(finished[0], tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def measurements(folder):
    return json.loads((folder / "search.state.json").read_text())["measurements"]


def test_a_search_goes_the_whole_way_through_spectra(finished):
    folder, found = finished
    (laser,) = found["settings"]
    assert (
        true_bias({"laser": laser["best"]} | OTHERS) / true_bias({"laser": 28} | OTHERS)
    ) ** 2 < 0.1
    assert laser["interval"][0] <= 44 <= laser["interval"][1]
    assert 0 < found["settings_uncertainty"] == laser["type_b"] < 3e-6
    for each in measurements(folder):
        truth = true_bias(each["settings"] | OTHERS)
        assert each["q_over_k0"] == pytest.approx(truth, abs=1e-5)


def test_the_end_is_shown_in_words_and_drawn(copied, command):
    printed = command(LINE)
    assert re.search(r"Search +ended", printed)
    assert re.search(r"--settings-uncertainty \d", printed)
    assert "Setting laser" in (copied / "search.progress.html").read_text(encoding="utf-8")


def test_a_higher_limit_lets_it_go_on_but_other_bounds_do_not(copied, command):
    (copied / "search.toml").write_text(PLAN.replace("max = 60", "max = 64"))
    with pytest.raises(SettingsError, match=r"\[settings\] differs"):
        command(LINE)
    (copied / "search.toml").write_text(PLAN.replace("= 17", "= 40"))
    assert command(f"{LINE} --json")["acquire"]


def test_a_spectrum_that_changes_afterwards_is_reported_and_can_be_withdrawn(copied, command):
    path = copied / "exports" / measurements(copied)[1]["spectrum"]
    path.write_bytes(path.read_bytes()[:-100])
    assert "has changed" in command(f"{LINE} --json")["warnings"][0]
    found = command(f"{LINE} --json --failed {path.name}")
    assert (found["failed"], found["warnings"]) == (1, [])


def test_unusable_and_misnamed_spectra_stay_wanted(new, finished, command):
    first, second, third, *_ = (each["name"] for each in command(f"{LINE} --json")["acquire"])
    data = (finished[0] / "exports" / measurements(finished[0])[0]["spectrum"]).read_bytes()
    (new / "exports" / first).mkdir()
    (new / "exports" / first / "A1.txt").write_bytes(data)
    (new / "exports" / f"{second}.txt").write_bytes(data)
    (new / "exports" / f"{third}.txt").write_bytes(data[: len(data) * 3 // 4])
    (new / "exports" / "tune-004-aaa.txt").write_bytes(data)
    found = command(f"{LINE} --json --used {first}:laser=29")
    assert [each["name"] for each in found["acquire"][:2]] == [second, third]
    copy, cut, misnamed = found["warnings"]
    assert f"is a copy of {first}/A1.txt" in copy
    assert f"--failed {third}" in cut
    assert "has not asked for that name" in misnamed
    assert [each["settings"] for each in measurements(new)] == [{"laser": 29}]


def test_giving_up_every_spectrum_ends_with_an_error_code(new, command):
    options = [f"--failed {each['name']}" for each in command(f"{LINE} --json")["acquire"]]
    assert "every measurement failed" in command(" ".join([LINE, *options]), 1)


@pytest.mark.parametrize(
    ("line", "old", "instead", "message"),
    [
        (LINE.replace("exports", "."), "", "", "only read"),
        (f"{LINE} -o exports/plot.html", "", "", "only read"),
        (LINE.replace("exports", "nowhere"), "", "", "not a folder"),
        (f"{LINE} --failed tune-099-bbb", "", "", "has not asked"),
        (f"{LINE} --used laser=3", "", "", "must read as"),
        ("bias budget none.csv --settings-uncertainty 0.4", "", "", "is per u"),
        (LINE, "step", "stepp", r"search\.toml: settings\.laser: unknown key stepp"),
        (LINE, "start = 28", "start = 2", r"search\.toml: laser: the start"),
        (LINE, ", mass_max = 9000", "", "same end groups"),
        (LINE, "weight = 70", "weight = 0", r"blend\.b\.weight"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(new, command, line, old, instead, message):
    (new / "search.toml").write_text(PLAN.replace(old, instead))
    before = contents(new)
    with pytest.raises(TofwatchError, match=message):
        command(line)
    assert contents(new) == before
