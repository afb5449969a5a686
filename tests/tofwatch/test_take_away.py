"""`tofwatch plot`, the files of `report` and `export`, and the endings of all outputs."""

from pathlib import Path

import pytest

from processing.formats.discovery import expand_paths
from testkit.harness import write_spot
from tests.support import cli
from tofwatch._cli.endings import format_of
from tofwatch._cli.export import RESULTS_ENDINGS


def test_each_ending_gets_its_format_and_none_is_taken_for_a_spectrum(tmp_path):
    fid = write_spot(tmp_path / "peg")
    cli("plot", fid, "--repeat", "PEG", "--name", "Batch 7", "-o", tmp_path / "figure.SVG")
    cli("report", fid, "-o", tmp_path / "report.pdf")
    cli("export", "results", fid, "-o", tmp_path / "results.xlsx")
    assert b">Batch 7</text>" in (tmp_path / "figure.SVG").read_bytes()
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF-")
    assert (tmp_path / "results.xlsx").read_bytes().startswith(b"PK")
    assert expand_paths([tmp_path]) == [fid]
    assert cli("export", "sentence", fid).stdout.startswith("MALDI-TOF MS")


def test_a_failure_leaves_an_earlier_file_as_it_was(tmp_path):
    (tmp_path / "cut.txt").write_text("no spectrum")
    (tmp_path / "figure.png").write_text("earlier")
    failed = cli("plot", tmp_path / "cut.txt", "-o", tmp_path / "figure.png")
    assert (failed.returncode, "has no spectrum to draw" in failed.stderr) == (1, True)
    assert (tmp_path / "figure.png").read_text() == "earlier"


@pytest.mark.parametrize(
    ("command", "name", "advice"),
    [
        ("plot -o", "x.jpg", "must end in .svg, .pdf or .png"),
        ("report -o", "x.xlsx", "`tofwatch export results` writes .xlsx"),
        ("export results -o", "x.pdf", "`tofwatch report` writes .pdf"),
        ("export results -o", "x.csv.gz", "writes no .gz"),
        ("export results --format csv -o", "x.xlsx", "would hold csv"),
        ("export results --format xlsx -o", "x.csv", "would hold xlsx"),
        ("export spectrum -o", "x.mzXML", "end in .csv or .mzml"),
        ("export sentence -o", "x.docx", "end in .txt"),
        ("export schema -o", "x.csv", "end in .json"),
        ("analyze unread -o", "x.csv", "end in .jsonl"),
        ("analyze unread --peaks", "x.xlsx", "--peaks: this command writes no .xlsx"),
        ("calibrate unread -o", "x.json", "end in .toml"),
    ],
)
def test_an_ending_of_another_format_is_refused_before_any_work(tmp_path, command, name, advice):
    refused = cli(*command.split(), tmp_path / name)
    assert (refused.returncode, advice in refused.stderr) == (2, True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "chosen", "written"),
    [
        *((name, None, "csv") for name in ("out", "out.txt", "run.2025", "x.csv.tmp", "X.CSV")),
        *((name, "jsonl", "jsonl") for name in ("x.json", "x.csv", "x.log")),
    ],
)
def test_other_endings_and_a_stated_text_format_work_as_released(name, chosen, written):
    assert format_of(Path(name), RESULTS_ENDINGS, chosen) == written
