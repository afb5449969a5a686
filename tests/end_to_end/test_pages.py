"""The routes behind the pages, without a browser."""

import asyncio
import csv
import io
import json
import os
import shutil
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from daemon.web.rendering.messages import RenderRequest
from daemon.web.rendering.renderer import Renderer
from testkit.harness import OPENER, process_state, spot_bytes, wait_for, write_spot
from tests.forked import ForkedDaemon

ZOOM = "/results/1/zoom?figure=raw&low=2000&high=2100"


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    """Results 1 to 3 are of the samples `=1+1`, `Peg_b` and `broken`."""
    with ForkedDaemon(tmp_path_factory.mktemp("pages")) as running:
        running.start()
        for number, name in enumerate(("=1+1", "Peg_b"), start=1):
            write_spot(running.exports / name, *spot_bytes(number))
            running.results(number)
        write_spot(running.exports / "broken", header=b"##TITLE= none\n##END=\n")
        running.results(3)
        yield running


def renderer_pids(daemon):
    children = Path(f"/proc/{daemon.process.pid}/task").glob("*/children")
    pids = [int(pid) for each in children for pid in each.read_text().split()]
    return [pid for pid in pids if b".web.rendering" in Path(f"/proc/{pid}/cmdline").read_bytes()]


@pytest.mark.parametrize(
    ("path", "code", "reason"),
    [
        ("/results/99", 404, "no result 99"),
        ("/results/x", 400, "whole number"),
        ("/results/1/zoom?figure=raw&low=nan&high=3", 400, "low must be a finite number"),
        ("/results/1/zoom?figure=raw&low=3&high=3", 400, "less than high"),
        ("/results/1/zoom?figure=other&low=1&high=3", 400, "figure must be one of"),
        ("/results/1/peak?mz=", 400, "mz must be a finite number"),
        ("/results/1/kendrick?base=0", 400, "the base must weigh"),
        ("/results/3/distance?from=1&to=2", 410, "no spectrum"),
        ("/overlay?figure=trend&seq=1&y=colour", 400, "y must be one of"),
        ("/results/3/spectrum.csv", 410, "no spectrum"),
        ("/history?verdict=good", 400, "verdict must be one of"),
        ("/history?to=9999-12-31", 400, "to must be a date"),
        ("/history.csv?from=2025-02-02&to=2025-02-01", 400, "not be later"),
        ("/overlay?figure=spectrum", 400, "choose 1 to 8"),
        ("/overlay?figure=spectrum&seq=1&seq=99", 404, "no result 99"),
        ("/charts?standard=none", 404, "no reference standard"),
        ("/events?after=-1", 400, "whole number"),
        ("/results.pdf", 400, "choose one result"),
        ("/results.xlsx?seq=99", 404, "no result 99"),
        ("/history.pdf?sample=no-such-sample", 404, "no result matches"),
        ("/figure.png?seq=1&dpi=99999", 400, "dpi must be 72 to 1200"),
        ("/figure.svg?seq=1&labels=all", 400, "labels must be one of"),
        ("/static/server.py", 404, "no file"),
    ],
)
def test_a_bad_request_gets_its_reason_as_json_or_as_a_page(daemon, path, code, reason):
    status, body = daemon.get(path)
    assert (status, reason in json.loads(body)["error"]) == (code, True)
    status, body = daemon.get(path, {"Accept": "text/html"})
    assert (status, reason in body, "<nav" in body) == (code, True, True)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("sample=&verdict=&method=&from=&to=", [1, 2, 3]),
        ("sample=pEG", [2]),
        ("sample=%25", []),
        ("verdict=error", [3]),
        ("method=other", []),
        ("from=2001-01-01", [1, 2, 3]),
        ("to=2001-01-01", []),
    ],
)
def test_the_history_and_its_download_are_filtered_alike(daemon, query, expected):
    page = daemon.get(f"/history?{query}")[1]
    assert [seq for seq in (1, 2, 3) if f'data-seq="{seq}"' in page] == expected
    lines = daemon.get(f"/history.jsonl?{query}")[1].splitlines()
    assert [json.loads(line)["seq"] for line in lines] == expected


def test_downloads_and_the_schema_are_served(daemon):
    rows = list(csv.DictReader(io.StringIO(daemon.get("/history.csv")[1])))
    assert [row["sample"] for row in rows[:2]] == ["'=1+1", "Peg_b"]
    assert daemon.get("/results/1/spectrum.csv")[1].count("\n") > 1000
    assert "<mzML" in daemon.get("/results/1/spectrum.mzML")[1]
    assert "Result" in daemon.json("/api/schema")["$defs"]


def test_events_resume_after_the_last_id_under_the_security_policy(daemon):
    with OPENER.open(daemon.endpoints["http"] + "/events?after=1", timeout=30) as reply:
        assert "script-src 'self';" in reply.headers["Content-Security-Policy"]
        lines = list(iter(reply.readline, b"event: status\n"))
    assert [line for line in lines if line.startswith(b"id:")] == [b"id: 2\n", b"id: 3\n"]


def test_a_page_admits_a_differing_analysis_and_a_pruned_copy(make_daemon):
    daemon = make_daemon().start()
    for number in (1, 2, 3):
        write_spot(daemon.exports / f"peg{number}", *spot_bytes(number))
    daemon.results(3)
    assert 'role="note"' not in daemon.get("/results/1")[1]
    with closing(sqlite3.connect(next(daemon.state.glob("*.sqlite")))) as store, store:
        store.execute("UPDATE bodies SET json = json_set(json, '$.repeat.snr', 1) WHERE seq = 2")
    assert "in: repeat." in daemon.get("/results/2")[1]
    shutil.rmtree(daemon.state / "acquisitions")
    page = daemon.get("/results/3")[1]
    assert "no longer in the store" in page
    assert ('data-figure="windowed_snr"' in page, 'data-figure="raw"' in page) == (True, False)
    assert daemon.get("/results/3/spectrum.mzML")[0] == 410


def test_the_drawing_process_starts_late_holds_up_nothing_and_dies_with_the_daemon(make_daemon):
    daemon = make_daemon().start()
    write_spot(daemon.exports / "first")
    daemon.results(1)
    assert (daemon.get("/")[0], renderer_pids(daemon)) == (200, [])
    expected = daemon.json(ZOOM)
    os.kill(*renderer_pids(daemon), signal.SIGKILL)
    assert json.loads(wait_for(lambda: (r := daemon.get(ZOOM))[0] == 200 and r[1])) == expected
    (pid,) = renderer_pids(daemon)
    os.kill(pid, signal.SIGSTOP)
    write_spot(daemon.exports / "second", *spot_bytes(1))
    assert len(daemon.results(2)) == 2
    daemon.stop(signal.SIGKILL)
    wait_for(lambda: process_state(pid) is None)


def test_a_drawing_that_takes_too_long_is_given_up(daemon):
    async def render():
        renderer = Renderer(daemon.state, timeout_s=0.001)
        response = await renderer.render(RenderRequest("section", (1,)))
        await renderer.close()
        return response

    response = asyncio.run(render())
    assert (response.refusal, b"took more than" in response.body) == ("failed", True)
