"""The shipped Prometheus and Grafana files, against Prometheus itself."""

import contextlib
import json
import shutil
import socket
import subprocess
from itertools import count
from urllib.parse import quote

from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import write_bruker
from testkit.harness import OPENER, wait_for
from tests.support import ROOT, program

CONFIG = ROOT / "config" / "prometheus"
SETTINGS = """
method = "standard.toml"
[alerts]
low_disk_mb = 1e12
[[notify]]
name = "hook"
kind = "webhook"
url_env = "HOOK"
alerts = ["no_workers"]
"""


def promtool(*arguments, **options):
    finished = subprocess.run(
        [program("promtool"), *arguments], cwd=CONFIG, capture_output=True, text=True, **options
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr


def test_the_configuration_is_valid_and_the_rules_pass_their_tests():
    promtool("check", "config", "prometheus.yml")
    promtool("test", "rules", "rules.test.yml")


def test_prometheus_scrapes_answers_every_dashboard_query_and_fires_a_rule(make_daemon, tmp_path):
    (tmp_path / "standard.toml").write_text('role = "reference"\n[limits]\nmin_snr = 1e9')
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    daemon = make_daemon(SETTINGS, environment={"HOOK": f"http://{address}/unused"}).start()
    text = (CONFIG / "prometheus.yml").read_text().replace("15s", "1s")
    (tmp_path / "prometheus.yml").write_text(
        text.replace("127.0.0.1:8750", daemon.endpoints["http"].removeprefix("http://"))
    )
    shutil.copy(CONFIG / "rules.yml", tmp_path)
    panels = json.loads((ROOT / "config/grafana/tofwatch.json").read_text())["panels"]
    queries = [target["expr"] for panel in panels for target in panel["targets"]]
    spot, numbers = simulate(Spot((Chains(),)), Instrument(), None), count(1)

    def answers(query):
        with (
            contextlib.suppress(OSError),
            OPENER.open(f"http://{address}/api/v1/query?query={quote(query)}") as reply,
        ):
            return [
                each for each in json.load(reply)["data"]["result"] if each["value"][1] != "NaN"
            ]

    def all_answered():
        write_bruker(spot, daemon.exports / "private-name")
        daemon.results(next(numbers))
        return all(map(answers, queries))

    command = [
        program("prometheus"),
        "--config.file=prometheus.yml",
        f"--web.listen-address={address}",
        "--storage.tsdb.path=tsdb",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as prometheus:
        try:
            wait_for(
                lambda: answers(
                    'ALERTS{alertname="TofwatchAlertFiring", alertstate="firing", kind="low_disk"}'
                )
            )
            wait_for(all_answered)
        finally:
            prometheus.kill()
    metrics = daemon.get("/metrics")[1]
    promtool("check", "metrics", input=metrics)
    assert "private-name" not in metrics
    assert str(tmp_path) not in metrics
