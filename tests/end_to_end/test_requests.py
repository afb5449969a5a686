import psutil

from daemon.system.logs import MAX_FILE_BYTES
from testkit.harness import tofwatch, wait_for


def test_a_daemon_with_a_log_file_is_reloaded_and_stopped_by_commands(make_daemon, tmp_path):
    (log := tmp_path / "own.log").write_bytes(b"\n" * MAX_FILE_BYTES)
    (tmp_path / "state/requests").mkdir(parents=True)
    (tmp_path / "state/requests/left.stop").touch()
    daemon = make_daemon("workers.low_priority = true", ["--log-file", log]).start(ready=False)
    worker = psutil.Process(*wait_for(lambda: daemon.worker_pids))
    wait_for(lambda: worker.nice() > psutil.Process().nice())

    daemon.configure("nonsense = 1")
    refused = tofwatch("reload", "--state", daemon.state)
    assert (refused.returncode, "unknown key nonsense" in refused.stderr) == (2, True)
    daemon.configure("")
    assert tofwatch("reload", "--config", daemon.config).returncode == 0
    assert tofwatch("stop", "--config", daemon.config).returncode == 0
    assert daemon.process.wait(20) == 0
    assert "no daemon is running" in tofwatch("stop", "--config", daemon.config).stderr

    assert daemon.log == ""
    assert log.read_text().startswith("{")
    assert '"settings reloaded"' in log.read_text()
    assert '"started"' in log.with_name("own.log.1").read_text()
