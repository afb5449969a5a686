"""`setup` and `autostart`, against temporary folders and a stand-in for the service manager."""

import plistlib
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
import typer

import tofwatch
from daemon.settings.config import default_settings_file, load_config
from tests.support import ROOT, cli, program
from tofwatch._autostart.launchd import Launchd
from tofwatch._autostart.steps import Remove, Service, Write
from tofwatch._autostart.systemd import Systemd
from tofwatch._autostart.task_scheduler import TaskScheduler
from tofwatch._cli import app
from tofwatch._cli.console import expanded

AWKWARD = "R&D's <100%> $HOME Größe"


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the command line with these answers, where `systemctl` only notes how it is called."""
    (programs := tmp_path / "bin").mkdir()
    (programs / "mkdir").symlink_to(shutil.which("mkdir"))
    (programs / "systemctl").write_text(f'#!/bin/sh\necho "$@" >>{tmp_path}/calls\nexit $CODE\n')
    (programs / "systemctl").chmod(0o755)
    monkeypatch.setenv("PATH", str(programs))
    monkeypatch.setenv("CODE", "0")
    monkeypatch.delenv("SUDO_USER", raising=False)
    monkeypatch.setattr("daemon.preflight.preflight", lambda config: ())  # it tries the usual ports

    def run(*words, answers=""):
        done = cli(*words, answers=answers)
        return done.returncode, done.stdout + done.stderr

    return run


@pytest.mark.parametrize("typed", ["{}", '"{}"', "\ufeff {}/ \r", "'{}'"])
def test_setup_asks_until_it_has_a_folder(command, tmp_path, typed):
    (folder := tmp_path / AWKWARD).mkdir()
    answers = f"\n{__file__}\n{tmp_path}/misspelt\nn\n{typed.format(folder)}\nperhaps\nno\n"
    assert command("setup", answers=answers)[0] == 0
    settings = load_config(default_settings_file()).settings
    assert [each.path for each in settings.folders] == [str(folder)]
    assert not settings.workers.low_priority


def test_setup_writes_nothing_without_a_folder_and_overwrites_nothing(command, tmp_path):
    assert command("setup")[0] == 2
    assert not default_settings_file().exists()
    assert command("setup", answers=f"{tmp_path}\n")[0] == 0
    written = default_settings_file().read_text()
    assert command("setup", answers=f"{tmp_path}/bin\n")[0] == 2
    assert default_settings_file().read_text() == written


@pytest.mark.parametrize("words", [("export", "results"), ("replicates", "--sample", "x")])
def test_the_store_is_looked_for_where_the_written_settings_say(command, tmp_path, words):
    default_settings_file().parent.mkdir(parents=True)
    default_settings_file().write_text(f"state = '{tmp_path}/moved'")
    assert f"{tmp_path}/moved" in command(*words)[1]
    with pytest.raises(tofwatch.TofwatchError, match="moved"):
        tofwatch.stored_results()


def test_autostart_shows_asks_does_and_undoes(command, tmp_path):
    unit, calls = tmp_path / "xdg-config/systemd/user/tofwatch.service", tmp_path / "calls"
    assert "tofwatch setup" in command("autostart", "--at-login")[1]
    command("setup", answers=f"{tmp_path}/bin\n")
    code, shown = command("autostart", "--at-login", answers="\n")
    assert (code, unit.exists(), calls.exists()) == (1, False, False)
    assert command("autostart", "--at-login", answers="y\n")[0] == 0
    assert all(line in shown for line in unit.read_text().splitlines())
    assert str(default_settings_file()) in unit.read_text()
    assert command("autostart", "--at-login", "--undo", "--yes")[0] == 0
    assert not unit.exists()
    assert [line.split()[:2] for line in calls.read_text().splitlines()] == [
        ["--user", verb]
        for verb in ("daemon-reload", "enable", "restart", "disable", "daemon-reload")
    ]


def test_autostart_reports_a_failure_and_leaves_a_foreign_unit(command, tmp_path, monkeypatch):
    command("setup", answers=f"{tmp_path}/bin\n")
    monkeypatch.setenv("CODE", "1")
    code, said = command("autostart", "--at-login", "--yes")
    assert (code, "step 3 of 5 failed" in said, "Done" in said) == (1, True, False)
    (unit := tmp_path / "xdg-config/systemd/user/tofwatch.service").write_text("[Unit]\n")
    for more in ([], ["--undo"]):
        assert command("autostart", "--at-login", "--yes", *more)[0] == 1
    assert unit.read_text() == "[Unit]\n"


@pytest.fixture
def service(tmp_path):
    return Service(Path(sys.executable), tmp_path / f"{AWKWARD}.toml", tmp_path / AWKWARD, "lab")


def written(steps):
    (step,) = (each for each in steps if isinstance(each, Write))
    step.take()
    return step.path


@pytest.mark.parametrize("at_login", [False, True])
def test_the_unit_verifies(tmp_path, service, at_login):
    example = (ROOT / "systemd/tofwatch.service").read_text()
    unit = written(Systemd(tmp_path, at_login, example).install(service))
    command = [program("systemd-analyze"), "verify", unit]
    verified = subprocess.run(command, capture_output=True, text=True)
    assert (verified.returncode, unit.name in verified.stderr) == (0, False)
    lines = unit.read_text().splitlines()
    assert any(line.endswith('<100%%> $$HOME Größe"') for line in lines)
    for line in ("User=lab", "ProtectSystem=strict", "WantedBy=multi-user.target"):
        assert (line in lines) != at_login


def test_the_launchd_job_holds_the_command(tmp_path, service):
    launchd = Launchd(tmp_path, "system")
    assert launchd.undo() == []
    file = written(launchd.install(service))
    job = plistlib.loads(file.read_bytes())
    assert (job["ProgramArguments"], job["UserName"]) == (service.command(True), "lab")
    assert Remove(file) in launchd.undo()


@pytest.mark.parametrize(("at_login", "trigger"), [(False, "BootTrigger"), (True, "LogonTrigger")])
def test_the_windows_task_holds_the_command(service, at_login, trigger):
    task = ElementTree.parse(written(TaskScheduler(at_login).install(service)))
    assert f'--config "{service.settings}"' in task.findtext(".//{*}Arguments")
    assert task.find(f".//{{*}}{trigger}") is not None


def test_wildcards_are_expanded_in_paths_and_not_in_values(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("peg [1].txt", "peg [1]b.txt"):
        Path(name).touch()
    words = ["export", "results", "--sample", "peg*", "--recalibrate", "peg [1]*", "no*"]
    assert list(expanded(words, typer.main.get_command(app))) == [
        *words[:5],
        *("peg [1].txt", "peg [1]b.txt", "no*"),
    ]
