"""Windows beside Linux. `make test-windows` runs these."""

import json
import signal
import subprocess

import pytest

import tofwatch
from testkit.harness import Daemon, spot_bytes, wait_for, write_spot
from tests.support import ROOT, cli

pytestmark = pytest.mark.wine
MEASURED = ("polymers", "bruker/cubic", "bruker/cubic.mzML", "other-formats/data-explorer.mzXML")


def run(python, *arguments):
    command = [python, *map(str, arguments)]
    return subprocess.run(command, input=b"", capture_output=True, timeout=900, cwd=ROOT)


def on_z(path):
    return f"Z:{path}"


def leaves(value, where=""):
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, f"{where}.{key}")
    else:
        yield where, value


def test_the_native_tests_pass(windows_python):
    options = [
        "-q",
        "-p",
        "no:cacheprovider",
        "--confcutdir",
        "tests/windows",
        "--durations=5",
        "--tb=short",
    ]
    done = run(windows_python, "-m", "pytest", *options, "tests/windows/native")
    report = (done.stdout + done.stderr).decode(errors="replace")
    print(report)
    assert done.returncode == 0
    assert " skipped" not in report


def test_measured_spectra_give_the_results_of_linux(windows_python, data):
    paths = [data / name for name in MEASURED]
    done = run(windows_python, "-m", "tofwatch", "analyze", "--json", *map(on_z, paths))
    assert done.returncode == 0, done.stderr
    there = [json.loads(line.replace(b'"Z:/', b'"/')) for line in done.stdout.splitlines()]
    here = [json.loads(each.to_json()) for path in paths for each in tofwatch.analyze(path)]
    assert len(here) >= 9
    assert dict(leaves(there)) == {
        where: pytest.approx(value, rel=1e-6) if isinstance(value, float) else value
        for where, value in leaves(here)
    }


def test_a_store_goes_from_linux_to_windows_and_back(windows_python, tmp_path):
    with Daemon(tmp_path) as linux:
        write_spot(linux.exports / "Größe 样品")
        (first,) = linux.start().results(1)

    write_spot(tmp_path / "later" / "Größe 样品", spot_bytes(1)[0])
    windows = Daemon(tmp_path, 'folders = ["later"]')
    ports = ["--listen", windows.listen, "--publish", windows.publish, "--workers", "1"]
    command = [windows_python, "-m", "tofwatch", "run", "--config", on_z(windows.config), *ports]
    command += ["--log-file", on_z(windows.log_path)]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)  # Wine takes no files
    with subprocess.Popen(command, **pipes) as windows.process, windows:
        endpoints = windows.state / "endpoints.json"
        wait_for(lambda: endpoints.exists() or windows.process.poll() is not None, 120)
        assert endpoints.exists(), windows.log
        windows.endpoints = json.loads(endpoints.read_text())
        old, new = windows.results(2, timeout_s=120)
        code, page = windows.get("/results/1")  # analysed again, from the bytes that Linux kept
        assert windows.stop(signal.SIGINT) == 0  # which Wine turns into Ctrl-C
    assert '"event": "stopped"' in windows.log
    assert old == first
    assert (code, "data-figure=" in page, "differs from" in page) == (200, True, False)
    assert new["source"]["path"] == on_z(tmp_path / "later/Größe 样品/0_A1/1/1SLin/fid")

    state = ["--state", windows.state]
    under = ["--under", on_z(tmp_path / "later").replace("/", "\\")]
    exported = cli("export", "results", "--format", "jsonl", *state, *under)
    assert [json.loads(line) for line in exported.stdout.splitlines()] == [new]
    again = cli("reprocess", "--json", "--repeat", "PEG", *state)
    assert [json.loads(line)["supersedes"] for line in again.stdout.splitlines()] == [1, 2]
