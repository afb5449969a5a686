"""Spectra are analysed side by side in processes, so numerical libraries get one thread each."""

import os

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def use_one_thread() -> None:
    """Limit the numerical libraries to one thread. Call it before numpy is imported."""
    os.environ.update(ONE_THREAD)
