"""The files of every release, beside its store, still mean what they did."""

import json
import shutil

import msgspec
import pytest

import tofwatch
from daemon.settings.config import load_config
from daemon.store.acquisitions import Acquisitions
from daemon.store.database import Database
from processing.errors import SettingsError
from processing.model.result import Result
from processing.model.version import VERSION
from tests.released.stored import RELEASES, as_json, holds, run


def of(releases):
    return pytest.mark.parametrize("home", releases, ids=lambda each: each.name, indirect=True)


@pytest.fixture
def home(request, tmp_path, monkeypatch):
    """A copy of a release's folder, as the current one."""
    monkeypatch.chdir(folder := shutil.copytree(request.param, tmp_path / request.param.name))
    return folder


def understood(home):
    return json.loads((home / "understood.json").read_text(encoding="utf-8"))


@of(RELEASES)
def test_its_settings_mean_the_same(home):
    text = msgspec.json.encode(load_config(home / "tofwatch.toml").settings).decode()
    assert holds(json.loads(text.replace(str(home), "")), understood(home)["settings"])


@of(RELEASES)
def test_its_methods_and_calibrations_mean_the_same_and_keep_their_digests(home):
    then = understood(home)
    now = {name: tofwatch.load_method(home / "methods" / name) for name in then["methods"]}
    assert holds(as_json(now), then["methods"])
    assert {name: each.digest for name, each in now.items()} == then["digests"]


@of(RELEASES)
def test_its_kept_copy_is_read_and_still_has_its_fingerprint(home):
    (copy,) = home.glob("acquisitions/*/*")
    database = Database(home, create=True)
    assert Acquisitions(database).packed(copy.name) == copy.read_bytes()
    database.close()


@of(RELEASES)
def test_its_output_is_read_whole_and_resumed_by_that_release_alone(home):
    output = home / "results.jsonl"
    text = output.read_text(encoding="utf-8").replace('"/spectra/', f'"{home}/spectra/')
    for line in text.splitlines():
        assert holds(msgspec.json.decode(line, type=Result).to_dict(), json.loads(line))
    output.write_text(text, encoding="utf-8")
    line = "analyze spectra --method methods/peg.toml --output results.jsonl --resume --jobs 1"
    if home.name == VERSION:
        run(line)
        first, _ = output.read_text(encoding="utf-8").splitlines()
        assert first == text.splitlines()[0]
    else:
        with pytest.raises(SettingsError, match=f"made by tofwatch {home.name}"):
            run(line)
        assert output.read_text(encoding="utf-8") == text


@of([each for each in RELEASES if (each / "search.toml").exists()])
def test_its_search_keeps_its_measurements_and_asks_for_the_same_spectra(home):
    state = home / "search.state.json"
    then = json.loads(state.read_text(encoding="utf-8"))
    tofwatch.SettingsSearch.load(state).save(state)
    (home / "tuning").mkdir()
    found = json.loads(run("bias search search.toml tuning --method methods/tuning.toml --json"))
    assert found["acquire"] == understood(home)["acquire"]
    assert holds(json.loads(state.read_text(encoding="utf-8")), then)
