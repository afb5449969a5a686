"""Real processes that start at once, by a fork from a server that has imported tofwatch already.

A new interpreter spends two seconds on imports. A test of what happens before or during them, or
as the interpreter ends, starts one with `testkit.harness`.
"""

import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
import tempfile
from contextlib import chdir, closing, suppress
from pathlib import Path

from testkit.harness import Daemon
from tests.support import ROOT


def _run_module(words, folder, environment, stdout, stderr):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, path in ((1, stdout), (2, stderr)):
        with path.open("ab") as file:
            os.dup2(file.fileno(), number)
    sys.argv, sys.orig_argv = words, [sys.executable, "-m", *words]
    for each in environment.get("PYTHONPATH", "").split(os.pathsep):
        if (planted := Path(each, "sitecustomize.py")).exists():
            exec(planted.read_text(), {"__file__": str(planted)})
    runpy.run_module(words[0], run_name="__main__", alter_sys=True)


class Forked:
    """`python -m WORDS`, with the methods of `Popen`. Its output is added to the file `log`.

    `environment` adds to ours. A sitecustomize.py on its PYTHONPATH runs after the imports.
    """

    def __init__(self, words, log, environment=None, stdout=None):
        self._words, context = list(map(str, words)), multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["tests.preloaded"])
        log.touch()
        surroundings = Path.cwd(), os.environ | (environment or {}), stdout or log, log
        self._process = context.Process(target=_run_module, args=(self._words, *surroundings))
        with chdir(ROOT):  # where the server finds that module
            self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    returncode = property(poll)

    def wait(self, timeout_s=None):
        self._process.join(timeout_s)
        if self.returncode is None:
            raise subprocess.TimeoutExpired(self._words, timeout_s)
        return self.returncode

    def send_signal(self, how):
        if self.returncode is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, how)

    def kill(self):
        self.send_signal(signal.SIGKILL)

    def close(self):
        self.kill()
        self.wait()


def forked_cli(*arguments, environment=None):
    """Like `tests.support.cli`, for a command that needs its process to itself."""
    with tempfile.TemporaryDirectory() as folder:
        stdout, stderr = Path(folder, "stdout"), Path(folder, "stderr")
        with closing(Forked(["tofwatch", *arguments], stderr, environment, stdout)) as process:
            code = process.wait(120)
        return subprocess.CompletedProcess(arguments, code, stdout.read_text(), stderr.read_text())


class ForkedDaemon(Daemon):
    """Its worker is forked too, and joins it as a remote one.

    Given `workers`, it starts that many of its own instead, each a new interpreter.
    """

    def __init__(self, home, *arguments, **options):
        self._is_served, self.worker = "workers" not in options, None
        super().__init__(home, *arguments, **{"workers": 0} | options)

    def configure(self, settings):
        listen = 'workers.listen = "tcp://127.0.0.1:0"\n' if self._is_served else ""
        super().configure(listen + settings)

    def launch(self, arguments):
        return Forked(["tofwatch", *arguments], self.log_path, self.environment)

    def start(self, ready=True):
        super().start(ready=False)
        if self._is_served:
            command = ["tofwatch", "worker", "--connect", self.endpoints["workers"]]
            self.worker = Forked(command, self.home / "worker.log", self.environment)
        return self.wait_until_ready() if ready else self

    def stop(self, how=signal.SIGTERM):
        try:
            return super().stop(how)
        finally:
            if self.worker:
                self.worker.close()
