"""A small archive, and what the tests of batches do with it."""

import json
from contextlib import closing

from testkit.harness import spot_bytes, wait_for, write_spot
from testkit.writers import mzml, spectrum
from tests.forked import Forked
from tests.support import read


def write_archive(folder):
    """Sixteen results. A faulty worker sleeps the first time that it meets the sample `c-once`."""
    for number, sample in enumerate(["a"] * 2 + ["c-once"] + ["d"] * 9):
        fid = write_spot(folder / sample, *spot_bytes(number), spot=f"A{number + 1}")
    peg = read(fid)
    (folder / "a" / "bad.txt").write_bytes(b"\0\1\2")
    (folder / "a" / "three.mzML").write_bytes(
        mzml(*(spectrum(peg.mz, peg.intensity * factor) for factor in (1, 2, 3)))
    )
    return folder


def analyzing(*arguments, log, environment=None):
    return closing(Forked(["tofwatch", "analyze", *arguments], log, environment))


def stuck_process(folder, output):
    """The id of the process that sleeps on `c-once`, once all before that is in the output."""
    wait_for((folder / "tried").exists, what="a worker to meet the file")
    wait_for(lambda: output.read_text().count("\n") == 6, what="the results before it")
    return int((folder / "tried").read_text())


def verdicts(text):
    return [json.loads(line)["qc"]["verdict"] for line in text.splitlines()]
