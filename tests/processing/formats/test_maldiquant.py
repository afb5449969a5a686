"""An independent reader agrees with ours on what the simulator writes."""

import subprocess

import pytest

from processing.simulation.write import write_bruker
from testkit.maldiquant import maldiquant
from testkit.samples import simulate_sample
from tests.support import missing, program, read


def test_maldiquant_reads_a_simulated_folder_as_we_do(tmp_path):
    loading = [program("Rscript"), "-e", "library(MALDIquantForeign)"]
    if subprocess.run(loading, capture_output=True).returncode:
        missing("the R package MALDIquantForeign")
    fid = write_bruker(simulate_sample("PS 3000, reflector", 0, 20_000), tmp_path)
    ours = read(fid)
    with maldiquant(fid) as ((points, total, mz_max), run):
        assert len(run(1)) == 1
    # It sets negative samples to zero.
    assert (points, total) == (len(ours.mz), ours.intensity.clip(0).sum())
    # It takes the start time from a field that holds whole nanoseconds.
    assert mz_max == pytest.approx(ours.mz[-1], rel=1e-5)
