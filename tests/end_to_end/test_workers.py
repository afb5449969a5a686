"""Workers that die, hang, misbehave or run elsewhere."""

import os
import random
import signal
from contextlib import ExitStack, closing

import pytest
import zmq

from daemon.workers import protocol
from testkit.harness import process_state, spot_bytes, tofwatch, wait_for, write_spot
from testkit.scoring import faults
from tests.end_to_end.faulty import FAULTY_WORKER, planted
from tests.forked import Forked, ForkedDaemon
from tests.support import cli

REMOTE = '[workers]\nlisten = "tcp://127.0.0.1:0"\n'


@pytest.fixture
def start_worker(tmp_path):
    with ExitStack() as stack:

        def start(*arguments):
            worker = Forked(["tofwatch", "worker", *arguments], tmp_path / "worker.log")
            return stack.enter_context(closing(worker))

        yield start


@pytest.fixture
def dealer():
    with zmq.Context() as context, context.socket(zmq.DEALER) as socket:
        socket.linger, socket.rcvtimeo = 0, 30_000
        yield socket


@pytest.mark.parametrize(
    ("fault", "settings"),
    [
        (signal.SIGKILL, ""),
        (signal.SIGSTOP, "heartbeat_timeout_s = 2"),
        (None, "job_timeout_s = 2"),
    ],
    ids=["killed", "frozen", "hung"],
)
def test_a_lost_worker_is_replaced_and_its_job_retried(make_daemon, tmp_path, fault, settings):
    daemon = make_daemon(
        f"[workers]\n{settings}", environment=planted(tmp_path, FAULTY_WORKER), workers=1
    ).start()
    write_spot(daemon.exports / "fails-once")
    wait_for((tmp_path / "tried").exists)
    pid = int((tmp_path / "tried").read_text())
    if fault:
        os.kill(pid, fault)
    assert [each["qc"]["verdict"] for each in daemon.results(1)] == ["pass"]
    assert process_state(pid) is None
    assert daemon.metric("tofwatch_job_retries_total") == 1


def test_an_input_that_kills_workers_ends_as_an_error_while_the_rest_flow(make_daemon, tmp_path):
    daemon = make_daemon(
        "[workers]\nmax_attempts = 2", environment=planted(tmp_path, FAULTY_WORKER), workers=1
    ).start()
    for name in ("good", "poison", "fine"):
        write_spot(daemon.exports / name)
    results = {each["source"]["sample"]: each["qc"] for each in daemon.results(3)}
    assert [results[name]["verdict"] for name in ("good", "poison", "fine")] == [
        "pass",
        "error",
        "pass",
    ]
    assert "failed 2 times" in results["poison"]["findings"][0]["message"]


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_daemon(make_daemon, how):
    daemon = make_daemon(workers=2).start()
    wait_for(lambda: len(daemon.status()["workers"]) == 2)
    pids = daemon.worker_pids
    os.kill(pids[0], signal.SIGSTOP)
    assert daemon.stop(how) == (-how if how == signal.SIGKILL else 0)
    assert wait_for(lambda: all(process_state(pid) is None for pid in pids), 10)


def test_a_remote_worker_needs_an_authorized_key(make_daemon, start_worker, tmp_path):
    for name in ("coordinator", "worker"):
        assert cli("keygen", tmp_path / name).returncode == 0
    assert (tmp_path / "worker.key_secret").stat().st_mode & 0o077 == 0
    assert cli("keygen", tmp_path / "worker").returncode == 2
    (tmp_path / "allowed").mkdir()
    keys = 'secret_key = "coordinator.key_secret"\nauthorized_keys = "allowed"'
    daemon = make_daemon(REMOTE + keys, workers=0).start(ready=False)
    write_spot(daemon.exports / "peg")
    connect = ["--connect", daemon.endpoints["workers"]]
    credentials = [
        "--key",
        tmp_path / "worker.key_secret",
        "--server-key",
        tmp_path / "coordinator.key",
    ]
    start_worker(*connect)
    worker = start_worker(*connect, *credentials)
    wait_for(lambda: "not authorized" in daemon.log)
    assert (daemon.status()["workers"], daemon.results()) == ([], [])
    (tmp_path / "worker.key").rename(tmp_path / "allowed" / "worker.key")
    assert daemon.results(1)[0]["repeat"]["name"] == "PEG"
    assert [each["remote"] for each in daemon.status()["workers"]] == [True]
    worker.send_signal(signal.SIGTERM)
    assert worker.wait(10) == 0


def test_malformed_messages_harm_nothing_and_a_dropped_job_is_retried(
    make_daemon, dealer, start_worker
):
    daemon = make_daemon(REMOTE + "heartbeat_timeout_s = 2", workers=0).start(ready=False)
    dealer.connect(daemon.endpoints["workers"])
    rng = random.Random(0)
    junk = [
        [b""],
        [b"a", b"b", b"c"],
        *([protocol.GREETING, rng.randbytes(size)] for size in range(40)),
    ]
    for frames in [*junk, protocol.pack(protocol.Answer("no such lease", []))]:
        dealer.send_multipart(frames)
    wait_for(lambda: daemon.metric("tofwatch_rejected_messages_total") == len(junk))

    write_spot(daemon.exports / "peg")
    wait_for(
        lambda: dealer.send_multipart(protocol.pack(protocol.Report("odd", 1))) or dealer.poll(100)
    )
    assignment = protocol.to_worker.decode(dealer.recv_multipart()[1])
    assert assignment.data == spot_bytes()[0]
    dealer.send_multipart(protocol.pack(protocol.Answer(assignment.lease, [])))
    dealer.send_multipart([protocol.GREETING, bytes(protocol.MAX_ANSWER_BYTES + 1)])
    start_worker("--connect", daemon.endpoints["workers"])
    assert [each["qc"]["verdict"] for each in daemon.results(1)] == ["pass"]
    assert daemon.metric("tofwatch_rejected_messages_total") == len(junk) + 1


def test_results_beyond_the_cap_on_one_message_arrive_in_parts(make_daemon, tmp_path):
    limits = "import daemon.workers.protocol as p; p.MAX_ANSWER_BYTES, p.PART_BYTES = 20_000, 5000"
    daemon = make_daemon(environment=planted(tmp_path, limits))
    scans = "".join(
        f'<scan num="{number}" msLevel="1" peaksCount="2"><peaks precision="32" '
        'byteOrder="network" pairOrder="m/z-int">QsgAAD+AAABCygAAP4AAAA==</peaks></scan>'
        for number in range(1, 201)
    )
    (daemon.exports / "plate.mzXML").write_text(f"<mzXML><msRun>{scans}</msRun></mzXML>")
    assert [each["source"]["index"] for each in daemon.start().results(1)] == list(range(200))
    assert daemon.metric("tofwatch_job_retries_total") == 0


def test_another_release_is_refused_clearly(make_daemon, tmp_path):
    daemon = make_daemon(REMOTE, workers=0).start(ready=False)
    older = planted(tmp_path, "import processing.model.version as v; v.VERSION = '0.0.1'")
    finished = tofwatch("worker", "--connect", daemon.endpoints["workers"], env=os.environ | older)
    assert finished.returncode == 2
    assert "version mismatch: the worker runs tofwatch 0.0.1" in finished.stderr


def test_nothing_is_lost_or_doubled_in_a_short_run_of_the_fault_benchmark(tmp_path):
    made, counts = faults.run(
        tmp_path, spectra=80, faults=12, seed=3, longest_lock_s=1.5, make_daemon=ForkedDaemon
    )
    assert len(made) == 6
    assert counts.pop("stored") == 80
    assert counts.pop("published") > 20
    assert set(counts.values()) == {0}
