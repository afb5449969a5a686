"""`tofwatch analyze --scheduler`, with a real scheduler and workers on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, closing, suppress
from importlib.util import find_spec

import pytest

from processing.errors import SettingsError
from testkit.harness import wait_for, write_spot
from tests.end_to_end.archives import analyzing, stuck_process, verdicts, write_archive
from tests.end_to_end.faulty import FAULTY_WORKER, planted
from tests.forked import Forked, forked_cli
from tests.support import cli, missing

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
WITHOUT_TOFWATCH = "import sys; sys.modules.update(tofwatch=None, processing=None)"
ANOTHER_RELEASE = "import processing.model.version; processing.model.version.VERSION = '0.0.1'"


class Cluster:
    """The scheduler has no tofwatch, and gives a file up after `allowed_failures` more deaths."""

    def __init__(self, home, stack, allowed_failures):
        self.home, self.stack, note = home, stack, home / "scheduler.json"
        self.environment = {"DASK_TEMPORARY_DIRECTORY": str(home)}
        self.scheduler = self._start_without_tofwatch(
            ["scheduler", "--port", "0", "--scheduler-file", note],
            DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES=str(allowed_failures),
        )

        def address():
            with suppress(FileNotFoundError, json.JSONDecodeError):
                return json.loads(note.read_text())["address"]

        self.address = wait_for(address, what="the scheduler")

    def add_worker(self, code=FAULTY_WORKER):
        arguments = ["worker", self.address, "--no-nanny", "--nthreads", "1"]
        if code == WITHOUT_TOFWATCH:
            return self._start_without_tofwatch(arguments)
        environment = planted(self.home, code) | self.environment
        worker = Forked(["dask", *arguments, *LOOPBACK], self.home / "dask.log", environment)
        return self.stack.enter_context(closing(worker))

    def _start_without_tofwatch(self, arguments, **environment):
        (folder := self.home / "bare").mkdir(exist_ok=True)
        environment = (
            os.environ | planted(folder, WITHOUT_TOFWATCH) | self.environment | environment
        )
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        process = self.stack.enter_context(subprocess.Popen(command, env=environment))
        self.stack.callback(process.kill)
        return process


@pytest.fixture
def _dask():
    if not find_spec("distributed"):
        missing("the package distributed")


@pytest.fixture
def make_cluster(tmp_path, _dask):
    with ExitStack() as stack:
        yield lambda allowed_failures=3: Cluster(tmp_path, stack, allowed_failures)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """The paths, and the results and peaks that one local process gives for them."""
    home = tmp_path_factory.mktemp("archive")
    paths = [write_archive(home / "spectra"), home / "missing.txt"]
    local = cli("analyze", *paths, "--json", "--jobs", 1, "--peaks", home / "peaks.csv")
    assert sorted(verdicts(local.stdout)) == ["error"] * 2 + ["pass"] * 15
    return paths, local.stdout, (home / "peaks.csv").read_text()


def test_results_are_the_local_ones_though_a_worker_is_killed(tmp_path, make_cluster, archive):
    (paths, results, peaks), cluster = archive, make_cluster()
    output, log = tmp_path / "results.jsonl", tmp_path / "analyze.log"
    workers = {each.pid: each for each in (cluster.add_worker(), cluster.add_worker())}
    options = ["--scheduler", cluster.address, "-o", output, "--peaks", tmp_path / "peaks.csv"]
    with analyzing(*paths, *options, log=log) as process:
        wait_for((tmp_path / "tried").exists, what="a worker to meet the file")
        workers[int((tmp_path / "tried").read_text())].kill()
        assert process.wait(60) == 1
    assert (output.read_text(), (tmp_path / "peaks.csv").read_text()) == (results, peaks)
    assert "start it with DASK_DISTRIBUTED__ADMIN__LOW_LEVEL_LOG_LENGTH=0" in log.read_text()
    assert "17 spectra: 2 error, 15 pass" in log.read_text()


def test_a_run_is_resumed_after_ctrl_c_and_a_lost_scheduler(tmp_path, make_cluster, archive):
    (paths, results, _), cluster = archive, make_cluster()
    output, first, second = (tmp_path / name for name in ("results.jsonl", "1.log", "2.log"))
    arguments = [*paths, "--output", output, "--resume"]
    with analyzing(*arguments, "--scheduler", cluster.address, log=first) as process:
        wait_for(lambda: "no workers; waiting" in first.read_text(), what="the notice")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    cluster.add_worker()
    with analyzing(*arguments, "--scheduler", cluster.address, log=second) as process:
        stuck_process(tmp_path, output)
        cluster.scheduler.kill()
        assert process.wait(60) == 1
    assert f"lost the Dask scheduler at {cluster.address}" in second.read_text()
    for log in (first, second):
        assert "--resume goes on" in log.read_text()
        assert "Traceback" not in log.read_text()
    assert (cli("analyze", *arguments).returncode, output.read_text()) == (1, results)


def test_a_file_that_kills_workers_is_an_error_and_spares_the_others(tmp_path, make_cluster):
    cluster = make_cluster(allowed_failures=0)
    paths = [write_spot(tmp_path / name) for name in ("a", "poison", "b", "c", "d", "e")]
    for _ in range(3):
        cluster.add_worker()
    finished = forked_cli("analyze", *paths, "--json", "--scheduler", cluster.address)
    assert (finished.returncode, verdicts(finished.stdout)) == (1, ["pass", "error", *["pass"] * 4])
    assert f"{paths[1]}: the process that analysed it was killed" in finished.stdout


@pytest.mark.parametrize(
    ("code", "complaint"),
    [(WITHOUT_TOFWATCH, "No module named 'tofwatch"), (ANOTHER_RELEASE, "it has tofwatch 0.0.1")],
    ids=["none", "another"],
)
def test_a_worker_without_this_release_is_refused(tmp_path, make_cluster, code, complaint):
    cluster = make_cluster()
    cluster.add_worker(code)
    finished = forked_cli("analyze", write_spot(tmp_path), "--json", "--scheduler", cluster.address)
    assert (finished.returncode, finished.stdout) == (1, "")
    assert "the Dask worker at tcp://127.0.0.1:" in finished.stderr
    assert complaint in finished.stderr


@pytest.mark.usefixtures("_dask")
@pytest.mark.parametrize("listens", [False, True])
def test_an_unreachable_scheduler_is_named(listens):
    impatient = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "200ms"}
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        finished = forked_cli("analyze", "x", "--scheduler", address, environment=impatient)
    assert finished.returncode == 1
    (line,) = finished.stderr.splitlines()
    assert line.startswith(f"tofwatch: cannot reach a Dask scheduler at {address}")


@pytest.mark.usefixtures("_dask")
@pytest.mark.parametrize("address", ["", "127.0.0.1", "http://127.0.0.1:1", "127.0.0.1:99999"])
def test_a_malformed_address_is_refused(address):
    from tofwatch._batch import cluster

    with pytest.raises(SettingsError, match="is not tcp://HOST:PORT"):
        cluster.Cluster(address, print)


@pytest.mark.usefixtures("_dask")
@pytest.mark.parametrize(
    ("scheme", "settings", "complaint"),
    [
        ("tls", {}, "needs certificates"),
        ("tcp", {"require-encryption": True}, "require encryption"),
        ("tls", {"tls.ca-file": "nowhere.pem", "tls.client.cert": "nowhere.pem"}, "are unusable"),
    ],
)
def test_tls_without_its_keys_is_refused(scheme, settings, complaint):
    import dask

    from tofwatch._batch import cluster

    with (
        dask.config.set({f"distributed.comm.{key}": value for key, value in settings.items()}),
        pytest.raises(SettingsError, match=complaint),
    ):
        cluster._keys_for(f"{scheme}://127.0.0.1:0")


def test_without_dask_the_way_to_install_it_is_given(tmp_path):
    without = planted(tmp_path, "import sys; sys.modules['dask'] = None")
    finished = forked_cli("analyze", "x", "--scheduler", "tcp://127.0.0.1:0", environment=without)
    assert finished.returncode == 2
    assert "pip install 'dask[distributed]'" in finished.stderr
