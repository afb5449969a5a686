"""Run MALDIquant, in R, on a spectrum file."""

import subprocess
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE


@contextmanager
def maldiquant(path):
    """What it read (points, sum, last m/z), and a function that times so many runs of its chain."""
    command = ["Rscript", Path(__file__).with_name("maldiquant.R")]
    target = path.parent if path.name == "fid" else path
    with subprocess.Popen([*command, target], stdin=PIPE, stdout=PIPE, text=True) as process:

        def numbers():
            return [float(each) for each in process.stdout.readline().split()]

        def run(repeats):
            print(repeats, file=process.stdin, flush=True)
            return numbers()

        yield numbers(), run
