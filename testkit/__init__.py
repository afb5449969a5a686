"""What the tests and the benchmarks share. It is in the sdist, and not in the wheel."""

from pathlib import Path

from processing.numerics.threads import use_one_thread

DATA = Path(__file__).parents[2] / "shared" / "data"  # the public measured spectra

use_one_thread()
