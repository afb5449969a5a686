"""Analyse many files, in order, on several processes."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from pathlib import Path

from processing.errors import UnreadableError
from processing.evaluate import examine_file
from processing.export.tables import csv_text, peak_rows
from processing.failure import failure_result, source_of
from processing.formats.acquisition import path_label
from processing.formats.discovery import expand_paths
from processing.plan import Plan
from processing.result import Result

FILES_PER_PROCESS = 24  # fewer are done before another process has started
FILES_AHEAD = 4  # for each process; bounds the memory that finished results take


@dataclass(frozen=True)
class Done:
    """The results of one file, and its peaks as rows of CSV if they were asked for."""

    results: list[Result]
    peaks_csv: str = ""


@dataclass(frozen=True)
class Task:
    plan: Plan
    with_peaks: bool = False

    def __call__(self, file: Path) -> Done:
        results, tables = [], []
        for each in examine_file(file, self.plan):
            results.append(each.result)
            if self.with_peaks and each.analysis:
                tables.append(csv_text(peak_rows(each.result, each.analysis)))
        return Done(results, "".join(tables))

    def failed(self, file: Path, reason: str) -> Done:
        source = source_of(path_label(file))
        return Done([failure_result(source, self.plan.method_for(source), UnreadableError(reason))])


def find_files(paths: Sequence[Path]) -> list[Path]:
    if not (files := expand_paths(paths)):
        raise UnreadableError(f"there are no spectra in {', '.join(map(str, paths))}")
    return files


def analyze_files(
    files: Sequence[Path], plan: Plan, jobs: int | None, with_peaks: bool = False
) -> Iterator[Done]:
    """`jobs` of None chooses by the number of files and cores."""
    task = Task(plan, with_peaks)
    jobs = min(jobs or min(len(files) // FILES_PER_PROCESS, os.cpu_count() or 1), len(files))
    if jobs <= 1:
        yield from (task(file) for file in files)
        return
    done = 0
    while done < len(files):
        try:
            for results in _in_pool(files[done:], task, jobs):
                done += 1
                yield results
        except BrokenProcessPool:
            # Any file in hand may have killed the process, so the next one is tried alone.
            yield _alone(files[done], task)
            done += 1


def _in_pool(files: Sequence[Path], task: Task, jobs: int) -> Iterator[Done]:
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    running: deque[Future[Done]] = deque()
    try:
        for file in files:
            running.append(pool.submit(task, file))
            if len(running) >= FILES_AHEAD * jobs:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _alone(file: Path, task: Task) -> Done:
    try:
        return next(_in_pool([file], task, 1))
    except BrokenProcessPool:
        return task.failed(
            file, "the process that analysed it was killed, perhaps for lack of memory"
        )
