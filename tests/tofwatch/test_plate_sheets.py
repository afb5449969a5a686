"""The commands and the Python API obey a plate sheet."""

import csv
import json
import pickle

import pytest

import tofwatch
from processing.formats.acquisition import load_acquisition
from processing.formats.plate_sheet.lookup import sheet_for
from processing.model.plan import Plan
from processing.workflows.mass_bias.inputs import Spots
from testkit.harness import write_spot
from tests.support import cli
from tofwatch._batch.sheets import telling_of_sheets
from tofwatch._batch.task import Task

SHEET = "spot;sample;owner;polymer;time\nA1;=batch;@ann;PEG;2 h\nA2;other;bob;PEGG;\n"


@pytest.fixture
def fid(tmp_path):
    found = write_spot(tmp_path / "plate" / "run")
    (tmp_path / "plate" / "Samples.csv").write_text(SHEET)
    return found


def test_analyze_obeys_it_over_its_options_and_resumes_only_with_the_same_row(tmp_path, fid):
    output, sheet = tmp_path / "results.jsonl", tmp_path / "plate" / "Samples.csv"
    done = cli("analyze", sheet.parent, "--repeat", "PS", "-o", output)
    result = json.loads(output.read_text())
    assert (done.returncode, result["qc"]["verdict"]) == (0, "pass")
    assert (result["source"]["owner"], result["source"]["columns"]) == ("@ann", {"time": "2 h"})
    assert "sets polymer PEG" in result["notes"][0]
    assert "Samples.csv, row 3: polymer: 'PEGG'" in done.stderr
    sheet.write_text(SHEET.replace("@ann", "cy"))
    resumed = cli("analyze", sheet.parent, "--repeat", "PS", "-o", output, "--resume")
    assert "has changed since" in resumed.stderr


def test_an_export_keeps_its_cells_as_text(tmp_path, fid):
    cli("export", "results", fid, "-o", tmp_path / "results.csv")
    (row,) = csv.DictReader((tmp_path / "results.csv").read_text("utf-8-sig").splitlines())
    assert (row["sample"], row["owner"], row["sheet_columns"]) == ("'=batch", "'@ann", "time: 2 h")


def test_check_warns_of_its_faults_and_passes(tmp_path, fid):
    ports = ("--listen", "127.0.0.1:0", "--publish", "tcp://127.0.0.1:0")
    done = cli("check", tmp_path / "plate", *ports)
    (warning,) = (each for each in done.stdout.splitlines() if each.startswith("warn"))
    assert (done.returncode, "Samples.csv, row 3: polymer" in warning) == (0, True)


def test_python_and_a_cluster_without_the_folder_get_the_same_row(tmp_path, fid):
    (result,) = tofwatch.analyze(fid)
    assert (result.source.sample, result.source.sheet.sample_in_file) == ("=batch", "run")
    assert result in {result}
    sent = pickle.dumps(Task(Plan()).for_file(fid))
    (tmp_path / "plate" / "Samples.csv").unlink()
    assert pickle.loads(sent).on_bytes(load_acquisition(fid)).results == [result]


@pytest.mark.parametrize("place", ["home", "home/Downloads", "temporary"])
def test_one_in_a_general_folder_covers_only_the_files_beside_it(tmp_path, monkeypatch, place):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    (folder := tmp_path / place).mkdir(parents=True)
    beside, below = folder / "a.txt", folder / "other" / "a.txt"
    (tmp_path / "samples.csv").write_text(SHEET)
    assert sheet_for(beside) is None
    (sheet := folder / "samples.csv").write_text("spot,polymer\nA1,PS\n")
    assert (sheet_for(beside).path, sheet_for(below)) == (str(sheet), None)
    assert sheet_for(below, top=folder).path == str(sheet)  # as for a daemon that watches it
    said = []
    list(telling_of_sheets([beside, below, beside, below], Plan(), said.append))
    used, passed_over = said
    assert used == f"using the plate sheet {sheet}"
    assert f"{sheet} is not used for {below}" in passed_over


def test_a_job_that_shows_no_notes_warns_of_the_row(fid):
    spots = Spots(tofwatch.Method())
    spots.analyse(fid)
    for warnings in (spots.warnings, tofwatch.analyze_sec(maldi=fid).warnings):
        assert any("Samples.csv sets polymer PEG" in each for each in warnings)
