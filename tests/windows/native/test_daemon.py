"""One daemon, taken through its life in the order of these tests."""

import csv
import ctypes
import io
import json
import subprocess
import sys
import zipfile
from ctypes import wintypes
from pathlib import Path
from urllib.parse import quote

import psutil
import pytest

from daemon.system.children import child_options
from daemon.system.windows_session import WINDOW_TITLE, WM_ENDSESSION, user32
from processing.system.paths import path_label
from testkit.harness import OPENER, Daemon, spot_bytes, wait_for, write_spot
from tofwatch._autostart.steps import LOG_NAME, Service


class Task(Daemon):
    """Started as Task Scheduler starts it: by pythonw, with no console and no streams."""

    def configure(self, settings):
        ports = 'listen = "127.0.0.1:0"\npublish = "tcp://127.0.0.1:0"\nworkers.count = 1\n'
        super().configure(ports + settings)

    def start(self):
        python = Path(sys._base_executable).with_name("pythonw.exe")
        command = Service(python, self.config, self.state, "").command(with_log_file=True)
        self.log_path = self.state / LOG_NAME
        self.process = subprocess.Popen(command, env=child_options()["env"])
        self.endpoints = wait_for(self._own_endpoints, 120, "the daemon to start")
        wait_for(lambda: self.status()["ready"], 120, "the daemon to be ready")
        return self


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    home = tmp_path_factory.mktemp("daemon") / "Labor Größe"
    write_spot(home / "exports" / "before")
    with Task(home) as daemon:
        yield daemon.start()


def of_sample(daemon, sample):
    return [each for each in daemon.results() if each["source"]["sample"] == sample]


def workers_of(daemon):
    names = (each["name"] for each in daemon.status()["workers"])
    return [psutil.Process(int(name.rpartition(":")[2])) for name in names]


def test_old_and_new_files_become_results(daemon):
    fid = write_spot(daemon.exports / "run 1" / "样品", spot_bytes(1)[0])
    (new,) = wait_for(lambda: of_sample(daemon, "样品"))
    assert (new["source"]["path"], new["source"]["spot"]) == (path_label(fid), "A1")
    assert [each["repeat"]["name"] for each in daemon.results(2)] == ["PEG", "PEG"]
    assert "no file events" not in daemon.log
    assert 'folder="folder1"' in daemon.get("/metrics")[1]


def test_the_worker_gives_way_to_the_instrument(daemon):
    assert [each.nice() for each in workers_of(daemon)] == [psutil.BELOW_NORMAL_PRIORITY_CLASS]


def test_a_locked_file_waits_and_holds_up_no_other(daemon, hold):
    fid = write_spot(daemon.exports / "locked", b"")
    with hold(fid.with_name("acqu")):
        fid.write_bytes(spot_bytes(2)[0])
        write_spot(daemon.exports / "meanwhile", spot_bytes(3)[0])
        wait_for(lambda: of_sample(daemon, "meanwhile") and daemon.status()["backlog"] == 1)
        assert of_sample(daemon, "locked") == []
    (result,) = wait_for(lambda: of_sample(daemon, "locked"))
    assert result["qc"]["verdict"] == "pass"


def test_a_plate_sheet_names_the_sample(daemon):
    (plate := daemon.exports / "plate").mkdir()
    (plate / "Samples.csv").write_text("spot,sample\nA1,named\n")
    write_spot(plate / "unnamed", spot_bytes(4)[0])
    assert wait_for(lambda: of_sample(daemon, "named"))


def test_the_pages_and_their_downloads_are_made(daemon):
    def download(path):
        with OPENER.open(daemon.endpoints["http"] + path, timeout=120) as reply:
            return reply.read()

    assert "样品".encode() in download("/results/2")
    assert download("/results.pdf?seq=2").startswith(b"%PDF")
    with zipfile.ZipFile(io.BytesIO(download("/results.xlsx?seq=2"))) as workbook:
        assert any("样品".encode() in workbook.read(name) for name in workbook.namelist())


def test_stored_results_are_exported_and_backed_up(daemon, command, tmp_path):
    under = str(daemon.exports / "run 1").lower()
    code, table = command("export", "results", "--state", daemon.state, "--under", under)
    assert code == 0
    assert [row["sample"] for row in csv.DictReader(io.StringIO(table))] == ["样品"]
    assert command("backup", tmp_path / "tofwatch.sqlite", "--state", daemon.state)[0] == 0
    code, lines = command("export", "results", "--state", tmp_path, "--format", "jsonl")
    assert json.loads(lines.splitlines()[0]) == daemon.results()[0]


def test_a_second_daemon_is_refused(daemon, command):
    code, said = command("run", "--config", daemon.config)
    assert (code, "already running" in said) == (1, True)


def test_settings_are_reloaded_without_a_signal(daemon, command):
    daemon.configure("nonsense = 1")
    code, said = command("reload", "--state", daemon.state)
    assert (code, "unknown key nonsense" in said) == (2, True)
    daemon.configure("")
    assert command("reload", "--state", daemon.state)[0] == 0


def test_a_kill_takes_the_worker_along_and_nothing_is_lost_or_doubled(daemon):
    before, (worker,) = daemon.results(), workers_of(daemon)
    worker.suspend()  # so it cannot end by itself, and the jobs stay in hand
    fids = [write_spot(daemon.exports / f"s{n}", spot_bytes(n)[0]) for n in range(10, 13)]
    wait_for(lambda: daemon.status()["workers"][0]["busy"])
    daemon.process.kill()
    daemon.process.wait()
    worker.wait(30)
    fids.append(write_spot(daemon.exports / "while down", spot_bytes(13)[0]))
    daemon.configure('folders = ["EXPORTS"]')
    (daemon.state / "endpoints.json").write_text('{"pid": 0}')  # ids are soon used again
    daemon.start().results(len(before) + len(fids))
    wait_for(lambda: not (now := daemon.status())["backlog"] and not now["folders"][0]["scanning"])
    after = daemon.results()
    assert after[: len(before)] == before
    paths = [each["source"]["path"] for each in after[len(before) :]]
    assert sorted(paths) == sorted(map(path_label, fids))


def test_an_upload_becomes_a_result(daemon):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in zip(("fid", "acqu"), spot_bytes(5), strict=True):
            archive.writestr(f"hochgeladen/0_A1/1/1SLin/{name}", content)
    name = quote(r"C:\fakepath\CON: Größe?.zip")  # no file on Windows can have it
    kind = {"Content-Type": "application/octet-stream"}
    assert daemon.get(f"/api/uploads?name={name}", kind, packed.getvalue())[0] == 202
    (result,) = wait_for(lambda: of_sample(daemon, "hochgeladen"))
    assert result["source"]["path"].endswith("/CON: Größe?.zip")
    assert result["qc"]["verdict"] == "pass"


def test_a_shutdown_stops_it_cleanly(daemon):
    (worker, *_), window, owner = workers_of(daemon), wintypes.HWND(), wintypes.DWORD()
    user32.FindWindowExW.restype = wintypes.HWND
    while owner.value != daemon.process.pid:
        window = wintypes.HWND(user32.FindWindowExW(None, window, None, WINDOW_TITLE))
        assert user32.GetWindowThreadProcessId(window, ctypes.byref(owner))
    user32.SendMessageW(window, WM_ENDSESSION, 1, 0)
    assert not (daemon.state / "endpoints.json").exists()  # by the time that Windows may go on
    assert daemon.process.wait(30) == 0
    worker.wait(30)
    assert [line for line in daemon.log.splitlines() if "Traceback" in line] == []
