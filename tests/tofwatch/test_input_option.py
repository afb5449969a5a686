"""The way out that a refusal names works from the command line."""

import json
import subprocess
import sys

from tests.processing.formats.tabular.lists import HEIGHTS, table
from tests.support import ROOT


def analyze(*arguments):
    command = [sys.executable, "-m", "tofwatch", "analyze", "--json", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)


def test_the_option_that_a_refusal_names_chooses_the_column(tmp_path):
    (path := tmp_path / "list.csv").write_text(table("{m},{z},{y}", "m/z,A1,A2\n"))
    assert "--input intensity_column=N" in analyze(path).stdout
    chosen = analyze(path, "--input", "intensity_column=3", "--input", "kind=peak_list")
    assert json.loads(chosen.stdout)["spectrum"]["total_counts"] == HEIGHTS.sum()
    assert "KEY=VALUE" in analyze(path, "--input", "3").stderr
