"""Analyse many files, in order, on several processes."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from processing.errors import UnreadableError
from processing.evaluate import evaluate_file
from processing.failure import failure_result, source_of
from processing.formats.acquisition import path_label
from processing.method import Method
from processing.result import Result

FILES_PER_PROCESS = 24  # fewer are done before another process has started
FILES_AHEAD = 4  # for each process; bounds the memory that finished results take


def analyze_files(
    files: Sequence[Path], method: Method, jobs: int | None
) -> Iterator[list[Result]]:
    """The results of each file. `jobs` of None chooses by the number of files and cores."""
    jobs = min(jobs or min(len(files) // FILES_PER_PROCESS, os.cpu_count() or 1), len(files))
    if jobs <= 1:
        yield from (evaluate_file(file, method) for file in files)
        return
    done = 0
    while done < len(files):
        try:
            for results in _in_pool(files[done:], method, jobs):
                done += 1
                yield results
        except BrokenProcessPool:
            # Any file in hand may have killed the process, so the next one is tried alone.
            yield _alone(files[done], method)
            done += 1


def _in_pool(files: Sequence[Path], method: Method, jobs: int) -> Iterator[list[Result]]:
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    running: deque[Future[list[Result]]] = deque()
    try:
        for file in files:
            running.append(pool.submit(evaluate_file, file, method))
            if len(running) >= FILES_AHEAD * jobs:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _alone(file: Path, method: Method) -> list[Result]:
    try:
        return next(_in_pool([file], method, 1))
    except BrokenProcessPool:
        cause = UnreadableError(
            "the process that analysed it was killed, perhaps for lack of memory"
        )
        return [failure_result(source_of(path_label(file)), method, cause)]
