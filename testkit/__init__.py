"""What the tests and the benchmarks share. It is in the sdist, and not in the wheel."""

from processing.numerics.threads import use_one_thread

use_one_thread()
