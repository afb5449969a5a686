"""Drive a real daemon from outside, as the benchmarks and the end-to-end tests do."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
import urllib.error
import urllib.request
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
import zmq

from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import bruker_files

TOFWATCH = [sys.executable, "-m", "tofwatch"]
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_for(condition, timeout_s=60.0, what="a condition"):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout_s} s for {what}")
        time.sleep(0.02)
    return value


def tofwatch(*arguments, **options):
    command = [*TOFWATCH, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


@cache
def _small_peg(points):
    instrument = Instrument("linear", 500, 4000, points, resolution=800)
    return simulate(Spot((Chains(),)), instrument, np.random.default_rng(0))


def spot_bytes(number=0, points=8000):
    """`fid` and `acqu` of a good PEG spot. Each number gives other bytes."""
    data, header = bruker_files(_small_peg(points), "A1", datetime.now().astimezone())
    samples = np.frombuffer(data, "<i4").copy()
    samples[:24] += (number >> np.arange(24)) & 1
    return samples.tobytes(), header


def write_spot(sample_folder, data=None, header=None, spot="A1"):
    folder = Path(sample_folder, f"0_{spot}", "1", "1SLin")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "acqu").write_bytes(spot_bytes()[1] if header is None else header)
    (folder / "fid").write_bytes(spot_bytes()[0] if data is None else data)
    return folder / "fid"


def process_state(pid):
    """The fields of /proc/PID/stat after the name, or None once the process has ended."""
    with contextlib.suppress(OSError):
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        return None if fields[0] == "Z" else fields
    return None


def memory_mb(pid, key="VmRSS"):
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition(f"{key}:")[2].split()[0]) / 1024


def cpu_seconds(pid):
    return sum(map(int, process_state(pid)[11:13])) / os.sysconf("SC_CLK_TCK")


class Daemon:
    """`tofwatch run` on `home/exports`, with free ports. `settings` is TOML."""

    def __init__(self, home, settings="", arguments=(), environment=None, workers=1):
        self.home = Path(home)
        self.exports, self.state = self.home / "exports", self.home / "state"
        self.config, self.log_path = self.home / "tofwatch.toml", self.home / "daemon.log"
        self.exports.mkdir(parents=True, exist_ok=True)
        self.configure(settings)
        self.arguments = [
            *map(str, arguments),
            *(["--workers", str(workers)] if workers is not None else []),
        ]
        self.environment = os.environ | (environment or {})
        self.publish, self.listen = "tcp://127.0.0.1:0", "127.0.0.1:0"
        self.process = None

    def configure(self, settings):
        folders = "" if "folders" in settings else 'folders = ["exports"]\n'
        self.config.write_text(f'state = "state"\n{folders}{settings}', encoding="utf-8")

    def start(self, ready=True):
        ports = ["--listen", self.listen, "--publish", self.publish]
        self.process = self.launch(["run", "--config", self.config, *ports, *self.arguments])
        self.endpoints = wait_for(self._own_endpoints, what="the daemon to start")
        return self.wait_until_ready() if ready else self

    def wait_until_ready(self):
        wait_for(lambda: self.get("/readyz")[0] == 200, what="the daemon to be ready")
        return self

    def launch(self, arguments):
        with self.log_path.open("ab") as log:
            return subprocess.Popen([*TOFWATCH, *arguments], stderr=log, env=self.environment)

    def _own_endpoints(self):
        if self.process.poll() is not None:
            raise RuntimeError(f"the daemon ended:\n{self.log}")
        with contextlib.suppress(FileNotFoundError):
            endpoints = json.loads((self.state / "endpoints.json").read_text())
            return endpoints if endpoints["pid"] == self.process.pid else None
        return None

    def stop(self, how=signal.SIGTERM):
        if self.process and self.process.poll() is None:
            self.process.send_signal(how)
            try:
                self.process.wait(20)
            finally:
                self.process.kill()
        return self.process and self.process.returncode

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop()

    @property
    def log(self):
        return self.log_path.read_text(encoding="utf-8")

    @property
    def worker_pids(self):
        pid = self.process.pid
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return [int(child) for child in children if process_state(child)]

    def get(self, path, headers=None, data=None):
        """The status code and the body."""
        request = urllib.request.Request(self.endpoints["http"] + path, data, headers or {})
        try:
            with OPENER.open(request, timeout=30) as reply:
                return reply.status, reply.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()

    def post(self, path, body=None):
        return self.get(path, {"Content-Type": "application/json"}, json.dumps(body or {}).encode())

    def json(self, path):
        code, body = self.get(path)
        if code != 200:
            raise RuntimeError(f"{path}: {code} {body}")
        return json.loads(body)

    def status(self):
        return self.json("/api/status")

    def metric(self, name):
        lines = self.get("/metrics")[1].splitlines()
        return next(float(line.split()[-1]) for line in lines if line.startswith(name + " "))

    def results(self, at_least=0, timeout_s=60.0):
        wait_for(lambda: self.status()["last_seq"] >= at_least, timeout_s, f"{at_least} results")
        found = []
        while page := self.json(
            f"/api/results?limit=1000&after={found[-1]['seq'] if found else 0}"
        )["results"]:
            found += page
        return found

    @contextlib.contextmanager
    def subscription(self, topic=b""):
        with zmq.Context() as context, context.socket(zmq.SUB) as socket:
            socket.linger, socket.rcvtimeo, socket.rcvhwm = 0, 60_000, 0
            socket.subscribe(topic)
            with socket.get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED) as monitor:
                socket.connect(self.endpoints["publish"])
                monitor.poll(10_000)
                socket.disable_monitor()
            yield socket
