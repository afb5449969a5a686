"""`tofwatch analyze --output --resume`, on local processes."""

import os
from collections import Counter
from contextlib import closing
from itertools import accumulate

import pytest

from processing.errors import SettingsError
from processing.model.plan import Plan
from processing.model.version import VERSION
from testkit.harness import process_state, wait_for, write_spot
from tests.end_to_end.archives import analyzing, stuck_process, verdicts, write_archive
from tests.end_to_end.faulty import FAULTY_POOL, planted
from tests.forked import forked_cli
from tests.support import cli, method
from tofwatch._batch import analyze_files, find_files
from tofwatch._batch.listing import Listing
from tofwatch._batch.output import Output


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return write_archive(tmp_path_factory.mktemp("archive"))


@pytest.fixture(scope="module")
def results(archive):
    files = find_files([archive])
    return {
        file: done.results
        for file, done in zip(files, analyze_files(files, Plan(), 1), strict=True)
    }


@pytest.fixture(scope="module")
def lines(results):
    return [f"{result.to_json()}\n".encode() for each in results.values() for result in each]


def resume(output, archive, results, plan=None):
    """The verdicts that were kept, and the files that were done again."""
    with closing(Output(output, resume=True)) as saved, closing(Listing()) as files:
        list(files.search([archive]))
        kept = saved.recover(files, plan or Plan())
        for file in files:
            saved.write(results[file])
        return kept, list(files)


def test_a_killed_run_is_resumed_to_what_an_unbroken_one_gives(tmp_path, archive):
    output, unbroken = tmp_path / "results.jsonl", cli("analyze", archive, "--json")
    arguments, faulty = [archive, "-o", output], planted(tmp_path, FAULTY_POOL)
    with analyzing(*arguments, "--jobs", 2, log=tmp_path / "log", environment=faulty):
        child = stuck_process(tmp_path, output)
        second = cli("analyze", *arguments, "--resume")
        assert (second.returncode, "another tofwatch is writing" in second.stderr) == (1, True)
    wait_for(lambda: not process_state(child), what="the orphan to end")
    resumed = cli("analyze", *arguments, "--resume")
    assert output.read_text() == unbroken.stdout
    # The one unreadable file was met before the interruption.
    assert (resumed.returncode, resumed.stdout) == (1, "16 spectra: 1 error, 15 pass\n")
    assert "holds 5 results; files still to do: 11" in resumed.stderr


def test_wherever_the_output_was_cut_no_result_is_lost_or_doubled(
    tmp_path, archive, results, lines
):
    output, whole = tmp_path / "results.jsonl", b"".join(lines)
    ends = list(accumulate(map(len, lines)))
    for size in [0, 4, *(end + step for end in ends for step in (-300, -1, 0, 1))]:
        for zeros in (0, 100) if size >= ends[0] else (0,):
            output.write_bytes(whole[:size] + bytes(zeros))
            kept, again = resume(output, archive, results)
            assert output.read_bytes() == whole
            kept.update(result.qc.verdict for file in again for result in results[file])
            assert kept == Counter(verdicts(whole))
    assert again == list(results)[-1:]


def test_a_file_whose_line_was_deleted_is_done_again(tmp_path, archive, results, lines):
    output = tmp_path / "results.jsonl"
    output.write_bytes(b"".join(lines[1:]))
    resume(output, archive, results)
    assert sorted(output.read_bytes().splitlines(keepends=True)) == sorted(lines)


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda lines: [b"notes with no end of line"], "line 1: it is not a result"),
        (lambda lines: [bytes(50)], "line 1: it is not a result"),
        (lambda lines: [lines[0], lines[1][:99], *lines[2:]], "line 2: it is not a result"),
        (lambda lines: [*lines[:2], *lines[3:]], "line 3: a result of .* is missing or doubled"),
        (lambda lines: [*lines, lines[-1]], "line 17: a result of .* is missing or doubled"),
        (lambda lines: [*lines, lines[0]], "line 17: .*bad.txt .* already has a result"),
        (lambda lines: [lines[0].replace(b"bad.txt", b"x")], "/x is not among the inputs"),
        (lambda lines: [lines[0].replace(f'"{VERSION}"'.encode(), b'"0"')], "by tofwatch 0, and"),
    ],
)
def test_an_output_of_another_kind_is_refused_and_left_alone(
    tmp_path, archive, results, lines, spoil, complaint
):
    output, spoilt = tmp_path / "results.jsonl", b"".join(spoil(lines))
    output.write_bytes(spoilt)
    with pytest.raises(SettingsError, match=complaint):
        resume(output, archive, results)
    assert output.read_bytes() == spoilt


def test_methods_are_not_mixed(tmp_path, archive, results, lines):
    (output := tmp_path / "results.jsonl").write_bytes(lines[0])
    with pytest.raises(SettingsError, match="line 1: it was made with the method default"):
        resume(output, archive, results, Plan(method(polymer={"repeat": "PEG"})))


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["-o", "old"], "old exists, and is not overwritten"),
        (["-o", "."], "is not a regular file"),
        (["--resume"], "--resume needs"),
        (["-o", "old", "--resume", "--oligomers", "new"], "cannot be resumed"),
        (["-o", "old", "--peaks", "old"], "a file of their own"),
        (["--jobs", 2, "--scheduler", "tcp://127.0.0.1:0"], "cannot go with --scheduler"),
    ],
)
def test_options_that_would_spoil_a_file_or_have_no_effect_are_refused(
    tmp_path, options, complaint
):
    (tmp_path / "old").write_text("kept")
    options = [tmp_path / each if each in ("old", "new") else each for each in options]
    finished = cli("analyze", "x", *options)
    assert (finished.returncode, complaint in finished.stderr) == (2, True)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"old": "kept"}


def test_a_file_that_kills_its_process_is_an_error_and_spares_the_others(tmp_path):
    paths = [write_spot(tmp_path / name) for name in ("poison", *"abcdefghij")]
    faulty = planted(tmp_path, FAULTY_POOL)
    finished = forked_cli("analyze", *paths, "--json", "--jobs", 2, environment=faulty)
    assert verdicts(finished.stdout) == ["error", *["pass"] * 10]


def test_the_listing_on_disk_is_the_one_in_memory_without_the_output(tmp_path):
    fid = write_spot(tmp_path / os.fsdecode(b"caf\xe9"))
    (tmp_path / "loop").symlink_to(tmp_path)
    (output := tmp_path / "results.txt").touch()
    paths = [tmp_path / "missing", tmp_path, fid, fid.parent]
    with closing(Listing()) as files:
        list(files.search(paths, but=output))
        assert list(files) == [tmp_path / "missing", fid]
    assert find_files(paths) == [tmp_path / "missing", output, fid]
