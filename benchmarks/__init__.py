"""Commands that print the tables in docs/. Run each as `python -m benchmarks.NAME`."""

from processing.numerics.threads import use_one_thread

use_one_thread()
