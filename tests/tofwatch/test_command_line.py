import csv
import hashlib
import json
import os
import sys
from subprocess import run

import numpy as np
import pytest

from testkit.harness import tofwatch, write_spot
from tests.forked import forked_cli
from tests.processing.formats.tabular.lists import HEIGHTS, table
from tests.support import cli


def results(finished):
    return [json.loads(line) for line in finished.stdout.splitlines()]


@pytest.mark.parametrize("kind", ["bruker", "text", "time-text"])
def test_what_is_simulated_is_found(tmp_path, kind):
    options = ["--repeat", "PMMA", "--cation", "K"]
    spot = ["--format", kind, "--mn", 3000, "--pickup-mhz", 100]
    assert cli("simulate", tmp_path, *spot, *options).returncode == 0
    calibration = ["--method", tmp_path / "calibration.toml"] if kind == "time-text" else []
    (result,) = results(cli("analyze", tmp_path, "--json", *options, *calibration))
    assert (result["repeat"]["name"], result["seq"]) == ("PMMA", None)
    assert [each["check"] for each in result["qc"]["findings"]] == ["interference"]
    assert result["distribution"]["m_n"] == pytest.approx(3000, rel=0.003)


def test_parallel_results_are_those_of_one_process_and_a_bad_file_exits_with_1(tmp_path):
    fid = write_spot(tmp_path / "peg")
    write_spot(tmp_path / "peg", spot="A2")
    (tmp_path / "bad.txt").write_bytes(b"\0\1\2")
    command = ["analyze", tmp_path, "missing.txt", "--json", "--jobs"]
    serial, parallel = cli(*command, 1), tofwatch(*command, 2)
    assert (serial.returncode, parallel.returncode, serial.stdout) == (1, 1, parallel.stdout)
    assert [each["qc"]["verdict"] for each in results(serial)] == ["error", "pass", "pass", "error"]
    source = results(serial)[1]["source"]
    assert (source["path"], source["sha256"]) == (
        str(fid),
        hashlib.sha256(fid.read_bytes()).hexdigest(),
    )


def test_the_summary_shows_a_name_as_text(tmp_path):
    write_spot(tmp_path / os.fsdecode(b"[red]x\x1b[2J\xe9"))
    finished = cli("analyze", tmp_path)
    assert finished.returncode == 0
    assert r"[red]x\x1b[2J\xe9" in finished.stdout
    assert all(word in finished.stdout for word in ("PASS", "PEG C2H4O", "Mn 20"))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["analyze"], "Missing argument"),
        (["analyze", "x", "--repeat", "polystirene"], "did you mean 'polystyrene'"),
        (["analyze", "x", "--method", "nowhere.toml"], "nowhere.toml: No such file"),
        (["run"], "no folder to watch"),
        (["worker", "--connect", "tcp://coordinator.invalid:8752"], "needs --key"),
    ],
)
def test_usage_errors_exit_with_2(arguments, complaint):
    finished = forked_cli(*arguments)
    assert (finished.returncode, finished.stdout) == (2, "")
    assert complaint in finished.stderr


def test_peaks_and_oligomers_are_written_as_csv(tmp_path):
    write_spot(tmp_path / "=1+1")
    tables = ["--peaks", tmp_path / "p", "--oligomers", tmp_path / "o"]
    assert cli("analyze", tmp_path, *tables).returncode == 0
    peaks, oligomers = (
        list(csv.DictReader((tmp_path / name).read_text("utf-8-sig").splitlines())) for name in "po"
    )
    assert {row["sample"] for row in peaks + oligomers} == {"'=1+1"}
    assert sum(float(row["share"]) for row in oligomers) == pytest.approx(1, abs=0.01)
    assert (
        np.ptp([float(row["kendrick_defect"]) for row in peaks if float(row["snr"]) > 100]) < 0.15
    )


@pytest.mark.parametrize("output", ["--peaks", "--oligomers"])
@pytest.mark.parametrize("option", ["--method", "--config"])
def test_a_table_is_not_written_over_the_settings(tmp_path, output, option):
    settings = tmp_path / "mine.toml"
    settings.write_text("# mine")
    refused = cli("analyze", write_spot(tmp_path / "s"), option, settings, output, settings)
    assert "is one of the inputs" in refused.stderr
    assert settings.read_text() == "# mine"


def test_the_option_that_a_refusal_names_chooses_the_column(tmp_path):
    (path := tmp_path / "list.csv").write_text(table("{m},{z},{y}", "m/z,A1,A2\n"))
    analyze = ["analyze", "--json", path]
    assert "--input intensity_column=N" in cli(*analyze).stdout
    chosen = cli(*analyze, "--input", "intensity_column=3", "--input", "kind=peak_list")
    assert json.loads(chosen.stdout)["spectrum"]["total_counts"] == HEIGHTS.sum()
    assert "KEY=VALUE" in cli(*analyze, "--input", "3").stderr


def test_help_loads_no_numerical_library():
    code = "import sys, tofwatch._cli; print('numpy' in sys.modules)"
    assert run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"


def test_the_demo_shows_good_and_bad_spots_and_stops():
    ports = ["--listen", "127.0.0.1:0", "--publish", "tcp://127.0.0.1:0"]
    finished = forked_cli("demo", "--spectra", 7, "--interval", 0, *ports)
    assert finished.returncode == 0
    assert "http://127.0.0.1:" in finished.stdout
    assert all(f"verdict={verdict}" in finished.stderr for verdict in ("pass", "warn", "fail"))
    assert "low_fidelity" in finished.stderr  # the plate sheet names the reaction
    assert "contamination" in finished.stderr
