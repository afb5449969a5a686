"""Files that arrive slowly or change, and folders that come and go."""

import os
import shutil
import signal

from testkit.harness import spot_bytes, wait_for, write_spot
from tests.end_to_end.faulty import HANGING_SHARE, LOCKED_FILE, planted

DATA, HEADER = spot_bytes()
QUICK = "[watch]\nquiet_s = 0.3\npoll_interval_s = 0.1\n"


def summary(results):
    return [
        (each["source"]["sample"], each["qc"]["verdict"], each["supersedes"]) for each in results
    ]


def folder_states(daemon):
    return [folder["state"] for folder in daemon.status()["folders"]]


def test_unfinished_spots_wait_while_others_flow(make_daemon):
    daemon = make_daemon(QUICK).start()
    short = write_spot(daemon.exports / "short", DATA[:1000])
    sized = write_spot(daemon.exports / "sized", bytes(len(DATA)))
    headless = write_spot(daemon.exports / "headless", header=HEADER[:200])
    wait_for(lambda: daemon.status()["backlog"] == 3)
    write_spot(daemon.exports / "whole")
    assert summary(daemon.results(1)) == [("whole", "pass", None)]
    short.write_bytes(DATA)
    sized.write_bytes(DATA)
    headless.with_name("acqu").write_bytes(HEADER)
    assert sorted(summary(daemon.results(4))) == [
        (name, "pass", None) for name in ("headless", "short", "sized", "whole")
    ]


def test_a_spot_that_stays_short_is_incomplete_until_it_is_mended(make_daemon):
    daemon = make_daemon(QUICK + "incomplete_timeout_s = 0.5").start()
    fid = write_spot(daemon.exports / "peg", DATA[:1000])
    assert daemon.results(1)[0]["qc"]["findings"][0]["check"] == "incomplete"
    fid.write_bytes(DATA)
    assert summary(daemon.results(2)) == [("peg", "error", None), ("peg", "pass", 1)]


def test_only_new_bytes_give_a_new_result_also_across_a_restart(make_daemon):
    daemon = make_daemon(QUICK).start()
    fid = write_spot(daemon.exports / "peg")
    daemon.results(1)
    os.utime(fid)
    daemon.stop()
    shutil.rmtree(daemon.exports / "peg")
    write_spot(daemon.exports / "peg")
    write_spot(daemon.exports / "twin")
    daemon.start().results(2)
    wait_for(lambda: daemon.status()["backlog"] == 0)
    times = fid.stat()
    fid.write_bytes(spot_bytes(1)[0])
    os.utime(fid, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert summary(daemon.results(3)) == [
        ("peg", "pass", None),
        ("twin", "pass", None),
        ("peg", "pass", 1),
    ]


def test_a_folder_that_is_missing_or_empty_is_reported_and_picked_up_again(make_daemon, tmp_path):
    daemon = make_daemon(QUICK, ["--poll"])
    daemon.exports.rmdir()
    daemon.start(ready=False)
    wait_for(lambda: folder_states(daemon) == ["missing"])
    assert (daemon.get("/healthz")[0], daemon.get("/readyz")[0]) == (200, 503)
    assert daemon.metric('tofwatch_folders{state="missing"}') == 1
    write_spot(daemon.exports / "first")
    daemon.results(1)
    daemon.exports.rename(tmp_path / "away")
    daemon.exports.mkdir()
    wait_for(lambda: folder_states(daemon) == ["empty"])
    write_spot(tmp_path / "away" / "meanwhile")
    (tmp_path / "away").replace(daemon.exports)
    daemon.results(2)
    wait_for(lambda: daemon.status()["backlog"] == 0)
    assert summary(daemon.results()) == [("first", "pass", None), ("meanwhile", "pass", None)]


def test_a_hung_folder_holds_up_nothing_else(make_daemon, tmp_path):
    write_spot(tmp_path / "share" / "remote")
    (tmp_path / "hang").touch()
    settings = f'folders = ["share", "exports"]\n{QUICK}hang_timeout_s = 1'
    daemon = make_daemon(settings, environment=planted(tmp_path, HANGING_SHARE)).start()
    wait_for(lambda: folder_states(daemon) == ["hung", "watching"])
    write_spot(daemon.exports / "local")
    daemon.results(1)
    (tmp_path / "hang").unlink()
    assert summary(daemon.results(2)) == [("local", "pass", None), ("remote", "pass", None)]
    wait_for(lambda: folder_states(daemon) == ["watching", "watching"])


def test_a_locked_file_is_reported_and_read_when_it_is_free(make_daemon, tmp_path):
    (tmp_path / "lock").touch()
    daemon = make_daemon(
        QUICK + "incomplete_timeout_s = 0.3", environment=planted(tmp_path, LOCKED_FILE)
    ).start()
    write_spot(daemon.exports / "peg")
    assert "busy" in daemon.results(1)[0]["qc"]["findings"][0]["message"]
    (tmp_path / "lock").unlink()
    assert summary(daemon.results(2))[1] == ("peg", "pass", 1)


def test_the_newest_spot_goes_ahead_of_a_backlog_even_with_a_slow_clock(make_daemon):
    daemon = make_daemon(QUICK + "[workers]\ncount = 0", workers=None)
    for number in range(40):
        write_spot(daemon.exports / f"old{number}")
    daemon.start(ready=False)
    wait_for(
        lambda: daemon.status()["backlog"] == 40 and not daemon.status()["folders"][0]["scanning"]
    )
    assert daemon.status()["folders"][0]["waiting"] > 20
    fid = write_spot(daemon.home / "new")
    os.utime(fid, (fid.stat().st_mtime - 900,) * 2)
    (daemon.home / "new").rename(daemon.exports / "new")
    wait_for(lambda: daemon.status()["backlog"] == 41)
    daemon.configure(QUICK + "[workers]\ncount = 1")
    daemon.process.send_signal(signal.SIGHUP)
    assert daemon.results(41)[0]["source"]["sample"] == "new"


def test_the_state_may_lie_inside_the_folder_and_names_may_be_odd(make_daemon):
    daemon = make_daemon(f'folders = ["."]\n{QUICK}').start()
    write_spot(daemon.exports / os.fsdecode(b"caf\xe9 \n'x"))
    os.mkfifo(daemon.exports / "pipe.txt")
    daemon.results(1)
    wait_for(lambda: daemon.status()["backlog"] == 0)
    assert summary(daemon.results()) == [("caf\\xe9 \n'x", "pass", None)]
