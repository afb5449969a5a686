"""From a file appearing to its result, with real processes and sockets."""

import base64
import json
import shutil

import pytest

import tofwatch
from testkit.harness import wait_for, write_spot

TOKEN = "a-token-for-the-test"


@pytest.mark.parametrize(
    ("arguments", "options"), [([], {"forked": False}), (["--poll"], {})], ids=["events", "polled"]
)
def test_a_new_spot_is_stored_published_logged_and_counted(make_daemon, arguments, options):
    daemon = make_daemon(arguments=arguments, **options).start()
    with daemon.subscription(b"result") as subscriber:
        fid = write_spot(daemon.exports / "peg")
        topic, body = subscriber.recv_multipart()
    published = json.loads(body)
    assert topic == b"result.pass"
    assert (published["seq"], published["source"]["path"], published["repeat"]["name"]) == (
        1,
        str(fid),
        "PEG",
    )
    assert daemon.results(1) == [published] == [daemon.json("/api/results/1")]
    assert published | {"seq": None, "stored_at": None} == tofwatch.analyze(fid)[0].to_dict()
    assert daemon.metric('tofwatch_results_total{verdict="pass"}') == 1
    assert daemon.status()["folders"][0]["polling"] == bool(arguments)
    logged = [json.loads(line) for line in daemon.log.splitlines()]
    assert [line["polymer"] for line in logged if line["event"] == "result"] == ["PEG"]
    assert daemon.stop() == 0


def test_real_exports_and_a_broken_one_each_give_a_result_and_the_folder_is_untouched(
    make_daemon, data
):
    daemon = make_daemon()
    for name in ("polymers", "bruker"):
        shutil.copytree(data / name, daemon.exports / name)
    (daemon.exports / "broken.txt").write_bytes(b"\0\1\2" * 99)
    (daemon.exports / "notes.txt").write_text("Spotted on Monday.\n")

    def snapshot():
        return {
            path: path.stat().st_ctime_ns for path in [daemon.exports, *daemon.exports.rglob("*")]
        }

    before, expected = snapshot(), tofwatch.analyze(daemon.exports)
    stored = {
        (each["source"]["path"], each["source"]["index"]): each
        for each in daemon.start().results(len(expected))
    }
    wait_for(lambda: daemon.status()["backlog"] == 0)
    assert len(daemon.results()) == len(expected) >= 21
    for result in expected:
        found = stored[result.source.path, result.source.index]
        assert (found["qc"]["verdict"], found["repeat"]) == (
            result.qc.verdict,
            result.to_dict()["repeat"],
        )
    assert (
        stored[str(daemon.exports / "broken.txt"), 0]["qc"]["findings"][0]["check"] == "unreadable"
    )
    assert snapshot() == before


def test_results_come_in_pages_and_a_bad_request_is_refused(make_daemon):
    daemon = make_daemon()
    for spot in ("A1", "A2", "A3"):
        write_spot(daemon.exports / "peg", spot=spot)
    daemon.start().results(3)
    assert [each["seq"] for each in daemon.json("/api/results?after=1&limit=1")["results"]] == [2]
    assert daemon.json(f"/api/results?after={10**25}") == {"results": []}
    for query in ("after=x", "after=-1", "limit=0", "limit=1.5"):
        code, body = daemon.get(f"/api/results?{query}")
        assert code == 400
        assert query.partition("=")[0] in json.loads(body)["error"]
    assert daemon.get("/api/results/9")[0] == 404
    assert daemon.get("/healthz", {"Host": "localhost:1"})[0] == 200
    assert daemon.get("/api/results", {"Host": "rebound.invalid"})[0] == 403
    names = [line for line in daemon.get("/metrics")[1].splitlines() if not line.startswith("#")]
    assert all(name.startswith("tofwatch_") for name in names)


def test_a_token_guards_everything_but_the_health_routes(make_daemon):
    daemon = make_daemon(environment={"TOFWATCH_TOKEN": TOKEN}).start()
    basic = base64.b64encode(f"anyone:{TOKEN}".encode()).decode()
    for path in ("/api/results", "/api/status", "/metrics"):
        given = (None, "Bearer wrong", "Basic !", f"Bearer {TOKEN}", f"Basic {basic}")
        codes = [daemon.get(path, {"Authorization": each} if each else {})[0] for each in given]
        assert codes == [401, 401, 401, 200, 200]
    assert TOKEN not in daemon.log
