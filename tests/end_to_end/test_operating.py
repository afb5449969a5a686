"""Reloading, the disk, systemd, and the commands around a running daemon."""

import json
import os
import re
import resource
import shutil
import signal
import socket
import sqlite3
import subprocess
from contextlib import chdir, closing

import psutil
import pytest

from daemon.store.database import Database
from daemon.store.results import Results
from daemon.system.logs import MAX_FILE_BYTES
from testkit.harness import TOFWATCH, spot_bytes, wait_for, write_spot
from tests.forked import Forked, forked_cli
from tests.released.stored import restore
from tests.support import ROOT, cli, program


def test_a_reload_takes_good_settings_and_keeps_the_old_ones_over_bad(make_daemon, tmp_path):
    daemon = make_daemon(workers=1).start()
    for count, bad in enumerate(
        ("nonsense = 1", "[workers]\nlisten = 'tcp://127.0.0.1:0'"), start=1
    ):
        daemon.configure(bad)
        daemon.process.send_signal(signal.SIGHUP)
        wait_for(
            lambda count=count: daemon.metric('tofwatch_reloads_total{outcome="failed"}') == count
        )
    assert "unknown key nonsense" in daemon.log
    write_spot(daemon.exports / "before")
    daemon.results(1)
    (tmp_path / "new.toml").write_text("[limits]\nmin_snr = 20")
    write_spot(tmp_path / "second" / "after")
    daemon.configure('folders = ["exports", "second"]\nmethod = "new.toml"')
    daemon.process.send_signal(signal.SIGHUP)
    assert [each["method"]["name"] for each in daemon.results(2)] == ["default", "new"]


def test_a_daemon_with_a_log_file_is_reloaded_and_stopped_by_commands(make_daemon, tmp_path):
    (log := tmp_path / "own.log").write_bytes(b"\n" * MAX_FILE_BYTES)
    (tmp_path / "state/requests").mkdir(parents=True)
    (tmp_path / "state/requests/left.stop").touch()
    daemon = make_daemon("workers.low_priority = true", ["--log-file", log], workers=1)
    daemon.start(ready=False)
    worker = psutil.Process(*wait_for(lambda: daemon.worker_pids))
    wait_for(lambda: worker.nice() > psutil.Process().nice())

    daemon.configure("nonsense = 1")
    refused = cli("reload", "--state", daemon.state)
    assert (refused.returncode, "unknown key nonsense" in refused.stderr) == (2, True)
    daemon.configure("")
    assert cli("reload", "--config", daemon.config).returncode == 0
    assert cli("stop", "--config", daemon.config).returncode == 0
    assert daemon.process.wait(20) == 0
    assert "no daemon is running" in cli("stop", "--config", daemon.config).stderr

    assert daemon.log == ""
    assert log.read_text().startswith("{")
    assert '"settings reloaded"' in log.read_text()
    assert '"started"' in log.with_name("own.log.1").read_text()


def test_writes_that_fail_pause_the_work_and_lose_nothing(make_daemon):
    daemon = make_daemon().start()
    unlimited = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1, unlimited[1]))
    for number in range(3):
        write_spot(daemon.exports / f"s{number}", spot_bytes(number)[0])
    assert "cannot be written" in wait_for(lambda: daemon.status()["pause_reason"])
    assert daemon.results() == []
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, unlimited)
    assert sorted(each["source"]["sample"] for each in daemon.results(3)) == ["s0", "s1", "s2"]


def test_a_locked_store_pauses_the_work_and_keeps_the_answer_of_a_worker_that_dies(make_daemon):
    daemon = make_daemon("[alerts]\nlow_disk_mb = 0", workers=1).start()
    (pid,) = daemon.worker_pids
    os.kill(pid, signal.SIGSTOP)
    write_spot(daemon.exports / "peg")
    wait_for(lambda: daemon.status()["workers"][0]["busy"])
    with closing(sqlite3.connect(daemon.state / "tofwatch.sqlite")) as other:
        other.execute("BEGIN IMMEDIATE")
        os.kill(pid, signal.SIGCONT)
        assert "locked by another" in wait_for(lambda: daemon.status()["pause_reason"], 15)
        os.kill(pid, signal.SIGKILL)
        wait_for(lambda: "worker lost" in daemon.log, 15)
        assert daemon.results() == []
    assert [each["qc"]["verdict"] for each in daemon.results(1)] == ["pass"]
    wait_for(lambda: not daemon.status()["pause_reason"])
    assert daemon.metric('tofwatch_stage_seconds_count{stage="wait"}') == 1  # leased only once
    assert "low_disk" not in daemon.log


def test_a_damaged_store_fails_check_backup_and_run_with_the_way_out(make_daemon, tmp_path):
    daemon = make_daemon()
    restore(daemon.state)
    with (daemon.state / "tofwatch.sqlite").open("r+b") as file:
        file.seek(-4096, os.SEEK_END)
        file.write(bytes(4096))
    free = ["--listen", "127.0.0.1:0", "--publish", "tcp://127.0.0.1:0"]
    for command in (["check", *free], ["backup", tmp_path / "copy"], ["run", *free]):
        finished = forked_cli(*command, "--config", daemon.config)
        printed = finished.stdout + finished.stderr
        assert (finished.returncode, "Traceback" in printed) == (1, False)
        assert re.search("tofwatch.sqlite is damaged .* put a backup in its place", printed)


def test_too_little_free_space_pauses_the_work_and_says_so(make_daemon):
    daemon = make_daemon("[storage]\nmin_free_mb = 1e12").start(ready=False)
    write_spot(daemon.exports / "peg")
    wait_for(lambda: daemon.status()["backlog"] == 1 and daemon.status()["workers"])
    assert (daemon.get("/readyz")[0], daemon.metric("tofwatch_paused"), daemon.results()) == (
        503,
        1,
        [],
    )
    assert "work paused" in daemon.log
    daemon.configure("")
    daemon.process.send_signal(signal.SIGHUP)
    assert len(daemon.results(1)) == 1


def test_a_damaged_copy_is_read_again_from_the_folder(make_daemon):
    daemon = make_daemon(workers=0).start(ready=False)
    write_spot(daemon.exports / "peg")
    wait_for(lambda: daemon.status()["acquisitions_bytes"])
    daemon.stop(signal.SIGKILL)
    next(daemon.state.glob("acquisitions/*/*")).write_bytes(b"damaged")
    daemon.arguments = ["--workers", "1"]
    assert [each["qc"]["verdict"] for each in daemon.start().results(2)] == ["error", "pass"]


def test_check_status_and_backup_work_beside_a_daemon_and_run_does_not(make_daemon, tmp_path):
    daemon = make_daemon()
    free = ["--config", daemon.config, "--listen", "127.0.0.1:0", "--publish", "tcp://127.0.0.1:0"]
    assert cli("check", *free).returncode == 0
    assert not daemon.state.exists()
    assert cli("status", "--state", daemon.state).returncode == 1
    write_spot(daemon.exports / "peg")
    daemon.start().results(1)

    second = forked_cli("run", *free)
    assert second.returncode == 1
    assert "already running" in second.stderr
    taken = daemon.endpoints["http"].removeprefix("http://")
    checked = cli(
        "check", tmp_path / "nowhere", "--listen", taken, "--publish", daemon.endpoints["publish"]
    )
    assert (checked.returncode, checked.stdout.count("FAIL")) == (1, 3)
    status = cli("status", "--config", daemon.config)
    assert status.returncode == 0
    assert f"{daemon.exports}: watching" in status.stdout

    (tmp_path / "restored").mkdir()
    assert (
        cli("backup", tmp_path / "restored/tofwatch.sqlite", "--state", daemon.state).returncode
        == 0
    )
    with closing(Database(tmp_path / "restored")) as copy:
        assert [json.loads(each.json) for each in Results(copy).after(0, 9)] == daemon.results()


def test_reprocessing_keeps_earlier_results_and_needs_no_source_file(make_daemon):
    daemon = make_daemon()
    for name in ("peg", "other"):
        write_spot(daemon.exports / name)
    first = {each["source"]["sample"]: each for each in daemon.start().results(2)}
    shutil.rmtree(daemon.exports / "peg")
    command = ["reprocess", "--state", daemon.state, "--sample", "P*", "--repeat", "PS"]
    assert "1 reprocessed" in cli(*command).stderr
    assert "1 already done" in cli(*command).stderr
    assert cli(*command, "--after", 2**63).returncode == 2
    *earlier, latest = daemon.results(3)
    assert earlier == list(first.values())
    assert (latest["supersedes"], latest["qc"]["verdict"]) == (first["peg"]["seq"], "fail")


def test_tail_fills_the_gap_of_a_restart(make_daemon):
    daemon = make_daemon().start()
    write_spot(daemon.exports / "before")
    command = [*TOFWATCH, "tail", "--state", daemon.state, "--after", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as tail:
        try:
            assert json.loads(tail.stdout.readline())["seq"] == 1
            daemon.stop(signal.SIGKILL)
            tail.send_signal(signal.SIGSTOP)
            for name in ("one", "two"):
                write_spot(daemon.exports / name)
            daemon.start().results(3)
            tail.send_signal(signal.SIGCONT)
            assert [json.loads(tail.stdout.readline())["seq"] for _ in range(2)] == [2, 3]
        finally:
            tail.kill()


def test_systemd_is_told_of_readiness_life_reload_and_stop(make_daemon, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0{tmp_path.name}")
        manager.settimeout(30)

        def hear(expected):
            return wait_for(
                lambda: (text := manager.recv(999).decode()).startswith(expected) and text
            )

        environment = {"NOTIFY_SOCKET": f"@{tmp_path.name}", "WATCHDOG_USEC": "4000000"}
        daemon = make_daemon(environment=environment, workers=1).start(ready=False)
        assert manager.recv(999) == b"READY=1"
        for _ in range(2):
            hear("WATCHDOG=1")
        daemon.process.send_signal(signal.SIGHUP)
        assert "MONOTONIC_USEC=" in hear("RELOADING=1")
        hear("READY=1")
        daemon.process.send_signal(signal.SIGTERM)
        hear("STOPPING=1")


@pytest.mark.parametrize("unit", ["tofwatch.service", "tofwatch-worker@.service"])
def test_the_units_verify_and_are_sandboxed(tmp_path, unit):
    analyze, installed = program("systemd-analyze"), tmp_path / unit.replace("@", "@1")
    text = (ROOT / "systemd" / unit).read_text()
    assert "%d" not in text  # that specifier needs systemd 251
    installed.write_text(text.replace("/opt/tofwatch/bin/tofwatch", " ".join(TOFWATCH)))
    verified = subprocess.run([analyze, "verify", installed], capture_output=True, text=True)
    assert verified.returncode == 0
    assert installed.name not in verified.stderr
    exposure = subprocess.run(
        [analyze, "security", "--offline=true", "--threshold=25", installed], capture_output=True
    )
    assert exposure.returncode == 0


@pytest.mark.parametrize(
    ("folder", "outcome"), [(None, "settings reloaded"), ("..", "not reloaded")]
)
def test_a_reload_survives_the_loss_of_the_working_directory(tmp_path, folder, outcome):
    started_in, log = tmp_path / "exports" / "gone", tmp_path / "log"
    started_in.mkdir(parents=True)
    command = ["tofwatch", "run", folder or started_in.parent, "--state", tmp_path / "state"]
    command += ["--workers=0", "--listen=127.0.0.1:0", "--publish=tcp://127.0.0.1:0"]
    with chdir(started_in), closing(Forked(command, log)) as process:
        wait_for(lambda: "watching" in log.read_text())
        started_in.rmdir()
        process.send_signal(signal.SIGHUP)
        wait_for(lambda: outcome in log.read_text())
        assert process.poll() is None
