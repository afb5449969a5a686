"""`tofwatch report` and `tofwatch export`, from files and from the store."""

import json
import shutil

import pytest

from testkit.harness import spot_bytes, write_spot
from tests.support import cli


def test_the_store_is_reported_and_exported_with_no_daemon(make_daemon, tmp_path):
    daemon = make_daemon().start()
    fid = write_spot(daemon.exports / "one" / "peg")
    daemon.results(1)
    write_spot(daemon.exports / "two" / "other", spot_bytes(1)[0])
    stored = daemon.results(2)
    daemon.stop()
    state, report = ("--state", daemon.state), tmp_path / "report.html"

    lines = cli("export", "results", *state, "--format", "jsonl").stdout.splitlines()
    assert [json.loads(line) for line in lines] == stored
    from_store = cli("export", "spectrum", *state, "--seq", 1).stdout
    assert from_store.count("\n") == 8001
    assert from_store == cli("export", "spectrum", fid).stdout

    cli("report", *state, "--under", daemon.exports / "two", "-o", report)
    assert "<title>other, A1" in report.read_text()
    assert 'data-figure="raw"' in report.read_text()

    shutil.rmtree(daemon.state / "acquisitions")
    cli("report", *state, "--seq", 1, "-o", report)
    assert "no longer in the store" in report.read_text()
    assert 'data-figure="distribution"' in report.read_text()
    assert "no longer in the store" in cli("export", "spectrum", *state, "--seq", 1).stderr
    assert "there is no result 9" in cli("report", *state, "--seq", 9, "-o", report).stderr


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["report", "FID", "-o", "FID"], "is not overwritten"),
        (["export", "results", "FID", "--sample", "peg"], "not both"),
        (["export", "results", "--repeat", "PEG"], "tofwatch reprocess"),
        (["export", "spectrum", "FID", "--index", 1], "fewer than 2"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(tmp_path, arguments, reason):
    fid = write_spot(tmp_path / "peg")
    finished = cli(*(fid if each == "FID" else each for each in arguments))
    assert (finished.returncode, fid.read_bytes()) == (2, spot_bytes()[0])
    assert reason in finished.stderr
