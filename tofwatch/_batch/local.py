"""Analyse files in order, on this machine's processes."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from pathlib import Path

from processing.model.plan import Plan
from tofwatch._batch.listing import Listing
from tofwatch._batch.task import Done, Task

FILES_PER_PROCESS = 24  # fewer are done before another process has started
MAX_PROCESSES = 61 if sys.platform == "win32" else sys.maxsize  # of a ProcessPoolExecutor
FILES_AHEAD = 4  # for each process; bounds the memory that finished results take


def analyze_files(
    files: list[Path] | Listing, plan: Plan, jobs: int | None, with_peaks: bool = False
) -> Generator[Done]:
    """The results of each file, in order, from `jobs` processes.

    With None, their number goes by the files and the cores.
    """
    task, count = Task(plan, with_peaks), len(files)
    jobs = min(jobs or min(count // FILES_PER_PROCESS, os.cpu_count() or 1), count, MAX_PROCESSES)
    if jobs <= 1:
        yield from map(task.on_file, files)
        return
    in_hand: deque[Path] = deque()
    waiting = iter(files)
    while True:
        try:
            yield from _in_pool(in_hand, waiting, task, jobs)
            return
        except BrokenProcessPool:
            # Any file in hand may have killed the process, so the next one is tried alone.
            yield _alone(in_hand.popleft(), task)


def _in_pool(
    in_hand: deque[Path], waiting: Iterator[Path], task: Task, jobs: int
) -> Iterator[Done]:
    """A file stays in `in_hand` until its results are given out."""
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent)
    running: deque[Future[Done]] = deque()
    try:
        while True:
            in_hand.extend(islice(waiting, FILES_AHEAD * jobs - len(in_hand)))
            if not in_hand:
                return
            for file in islice(in_hand, len(running), None):
                running.append(pool.submit(task.on_file, file))
            done = running.popleft().result()
            in_hand.popleft()
            yield done
    finally:
        pool.shutdown(cancel_futures=True)


def _alone(file: Path, task: Task) -> Done:
    try:
        (done,) = _in_pool(deque([file]), iter(()), task, 1)
    except BrokenProcessPool:
        return task.killed(file)
    return done


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
