"""`tofwatch open`, and uploads and corrections as a program sees them."""

import io
import json
import os
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from urllib.parse import quote

import pytest

from testkit.harness import TOFWATCH, Daemon, tofwatch, wait_for, write_spot
from tests.support import cli

BYTES = {"Content-Type": "application/octet-stream"}
SETTINGS = '[storage]\nmax_upload_mb = 0.2\n[[rules]]\nsample = "ruled"\nmethod = "salt.toml"'


def peaks(shift=0):
    lines = (f"{41 + 44.0262 * n:.4f} {100 + shift - (n - 25) ** 2}\n" for n in range(16, 35))
    return "".join(lines).encode()


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    """Started by `open` with one file, and a browser that notes its address."""
    daemon = Daemon(tmp_path_factory.mktemp("open").resolve(), SETTINGS)
    home = daemon.home
    (home / "salt.toml").write_text('polymer.cations = ["Na"]')
    (home / "first.txt").write_bytes(peaks())
    (home / "exports" / "not watched.txt").write_bytes(peaks())
    (home / "browser.py").write_text(
        f"import sys; open({str(home / 'url')!r}, 'w').write(sys.argv[1])"
    )
    browser = f'"{sys.executable}" "{home / "browser.py"}" %s'.replace(os.sep, "/")
    ports = ["--listen", daemon.listen, "--publish", daemon.publish, "--workers", "1"]
    command = [*TOFWATCH, "open", home / "first.txt", "--config", daemon.config, *ports]
    daemon.process = subprocess.Popen(command, env=os.environ | {"BROWSER": browser})
    with daemon:
        daemon.opened = wait_for(lambda: (home / "url").exists() and (home / "url").read_text())
        daemon.endpoints = json.loads((daemon.state / "endpoints.json").read_text())
        daemon.results(1)
        yield daemon


def upload(daemon, name, data):
    status, body = daemon.get(f"/api/uploads?name={quote(name)}", BYTES, data)
    assert status == 202, body
    address = f"/api/uploads/{json.loads(body)['id']}"
    wait_for(lambda: daemon.json(address)["done"])
    return daemon.json(address)


def correct(daemon, seq, **body):
    """The reply, and the new result once all that follows from it is stored."""
    status, reply = daemon.post(address := f"/api/results/{seq}/corrections", body)
    assert status == 202, reply
    wait_for(lambda: not daemon.json(address)["waiting"])
    return json.loads(reply), daemon.json(f"/api/results/{daemon.json(address)['successor']}")


def test_open_shows_its_file_and_watches_nothing(daemon):
    assert daemon.opened in (daemon.endpoints["http"] + each for each in ("/results/1", "/"))
    assert daemon.json("/api/results/1")["source"]["sample"] == "first"
    wait_for(lambda: daemon.status()["ready"])
    assert daemon.status()["folders"] == []


def test_a_second_open_hands_over_a_bruker_folder_and_needs_no_browser(daemon, monkeypatch):
    for name in ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    write_spot(daemon.home / "plate" / "peg 2k")
    (daemon.home / "plate" / "samples.csv").write_text("spot,owner\nA1,lab 2\n")
    before = len(daemon.results())
    options = [] if sys.platform == "linux" else ["--no-browser"]
    done = tofwatch("open", daemon.home / "plate", "--state", daemon.state, *options)
    assert (done.returncode, daemon.endpoints["http"] in done.stdout) == (0, True)
    source = daemon.results(before + 1)[-1]["source"]
    assert (source["sample"], source["spot"], source["owner"]) == ("peg 2k", "A1", "lab 2")


def test_a_name_chooses_no_path_and_the_same_upload_is_analysed_once(daemon):
    found = upload(daemon, "../../exports/..\\twice.txt", peaks())
    assert found["path"].endswith("/twice.txt")
    assert upload(daemon, "twice.txt", peaks()) == found
    assert upload(daemon, "twice.txt", peaks(1))["results"] != found["results"]
    assert not list(daemon.home.parent.rglob("*twice.txt*"))


@pytest.mark.parametrize(
    ("query", "data", "status", "reason"),
    [
        ("", b"1", 400, "name"),
        ("name=..", b"1", 400, "name"),
        ("name=a.txt", b"", 400, "empty"),
        ("name=a.txt&method=none", b"1", 404, "no method"),
        ("name=a.txt", b"1" * 200_001, 413, "0.2 MB"),
        ("name=a.txt", iter([b"1" * 200_001]), 413, "0.2 MB"),
    ],
    ids=["no name", "dots", "empty", "method", "large", "large in chunks"],
)
def test_a_bad_upload_is_refused_with_the_reason(daemon, query, data, status, reason):
    found, body = daemon.get(f"/api/uploads?{query}", BYTES, data)
    assert (found, reason in json.loads(body)["error"]) == (status, True)


@pytest.mark.parametrize(
    "changes",
    [{}, {"repeat": "PQQ"}, {"role": "blank"}, {"mz_min": "x"}, {"cations": 3}, {"calibrant": 1}],
)
def test_a_bad_correction_is_refused_and_queues_nothing(daemon, changes):
    assert daemon.post("/api/results/1/corrections", {"changes": changes})[0] == 400
    assert not any(daemon.json("/api/results/1/corrections").values())


def test_one_spectrum_of_a_zip_is_corrected_alone_and_keeps_that_against_its_sample(daemon):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for number in range(3):
            archive.writestr(f"{number}/same.txt", peaks(number))
    first, second, third = (sent := upload(daemon, "three.zip", packed.getvalue()))["results"]
    _, own = correct(daemon, second, changes={"mz_max": 1300})
    assert own["source"]["member"] == "1/same.txt"
    assert daemon.json(f"/api/uploads/{sent['id']}")["results"] == [first, third, own["seq"]]
    assert daemon.post(f"/api/results/{second}/corrections", {"replace": True})[0] == 409

    queued, shared = correct(daemon, first, changes={"mz_max": 1400}, scope="sample")
    assert (queued["other_spots"], queued["kept_own"]) == (1, 1)
    _, excepted = correct(daemon, shared["seq"], replace=True)
    assert (shared["correction"], excepted["correction"]) == (queued["id"], None)


def test_reprocess_keeps_a_correction_and_says_what_overrides_an_option(daemon):
    (seq,) = upload(daemon, "ruled.txt", peaks())["results"]
    _, corrected = correct(daemon, seq, changes={"mz_max": 1300})
    options = ["--config", daemon.config, "--sample", "ruled", "--cation", "K", "--json"]
    (daemon.home / "salt.toml").write_text('polymer = {repeat = "PEG", cations = ["Na"]}')
    done = cli("reprocess", *options)
    again = json.loads(done.stdout)
    assert (again["supersedes"], again["correction"]) == (corrected["seq"], corrected["correction"])
    assert max(each["mz"] for each in again["series"][0]["oligomers"]) < 1300
    assert "1 spectrum: the correction made on the page is kept" in done.stderr
    assert "a rule's method salt overrides the option for polymer.cations" in done.stderr


def test_a_locked_store_answers_503_and_takes_the_comment_afterwards(daemon):
    with closing(sqlite3.connect(daemon.state / "tofwatch.sqlite")) as other:
        other.execute("BEGIN IMMEDIATE")
        status, body = daemon.post("/api/results/1/comments", {"text": "once"})
    assert (status, "locked" in body) == (503, True)
    assert daemon.post("/api/results/1/comments", {"text": "once"})[0] == 201
    assert len(daemon.json("/api/results/1/comments")["comments"]) == 1
