import csv
import ctypes
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from daemon.settings.config import load_config
from testkit.harness import TOFWATCH, spot_bytes, write_spot

IS_WINE = hasattr(ctypes.windll.ntdll, "wine_get_version")


@pytest.fixture(scope="module")
def spots(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spots")
    for number, sample in enumerate(("Größe 样品", "peg [2]")):
        write_spot(folder / sample, spot_bytes(number)[0])
    return folder


def test_csv_on_a_pipe_is_utf_8_with_one_line_end_a_row(spots):
    output = subprocess.check_output([*TOFWATCH, "export", "results", spots / "Gr*"], input=b"")
    assert output.count(b"\r") == output.count(b"\r\n") == 2
    (row,) = csv.DictReader(io.StringIO(output.decode("utf-8-sig")))
    assert (row["sample"], row["verdict"]) == ("Größe 样品", "pass")


def test_a_batch_on_processes_is_resumed_under_another_letter_case(spots, tmp_path, command):
    output = tmp_path / "results.jsonl"
    assert command("analyze", spots, str(spots).upper(), "-o", output, "--jobs", 2)[0] == 0
    code, said = command("analyze", str(spots).upper(), "-o", output, "--resume")
    assert (code, "holds 1 results" in said) == (0, True)
    samples = [json.loads(line)["source"]["sample"] for line in output.read_bytes().splitlines()]
    assert samples == ["Größe 样品", "peg [2]"]


def test_a_rule_names_its_folder_as_windows_does(spots, tmp_path, command):
    (tmp_path / "own.toml").write_text("")
    rule = f"[[rules]]\nmethod = 'own.toml'\nfolder = '{spots}\\größe*'"
    (tmp_path / "settings.toml").write_text(rule, encoding="utf-8")
    _, lines = command("analyze", spots, "--json", "--config", tmp_path / "settings.toml")
    assert [json.loads(each)["method"]["name"] for each in lines.splitlines()] == ["own", "default"]


def test_setup_then_autostart_and_its_undoing(spots, tmp_path, command, monkeypatch):
    settings = tmp_path / "my settings.toml"
    monkeypatch.setattr(sys, "stdin", io.StringIO(f'"{spots}"\n\n'))
    monkeypatch.setattr("daemon.preflight.preflight", lambda config: ())  # it tries the usual ports
    assert command("setup", "--config", settings)[0] == 0
    assert load_config(settings).settings.folders[0].path == str(spots)

    words = ("autostart", "--config", settings, "--state", tmp_path / "state")
    code, shown = command(*words)
    assert (code, "<BootTrigger>" in shown, "Nothing was changed" in shown) == (1, True, True)
    if not IS_WINE:
        return  # the rest would change this PC's own tasks
    task = Path(os.environ["SYSTEMROOT"], "System32", "Tasks", "tofwatch")
    code, said = command(*words, "--yes")
    assert code == 0, said
    assert task.exists()
    assert command("autostart", "--undo", "--yes")[0] == 0
    assert not task.exists()
