"""Feed a daemon through kills, outages, stalled writers and a locked store; count the losses."""

import contextlib
import hashlib
import json
import os
import random
import signal
import sqlite3
import sys
import threading
import time
from collections import Counter

import zmq

from testkit.harness import Daemon, process_state, spot_bytes, wait_for, write_spot

SETTINGS = "[workers]\nheartbeat_timeout_s = 2\n"
FAULTS = [
    "kill worker",
    "kill coordinator",
    "freeze worker",
    "folder outage",
    "kill worker",
    "stall writer",
    "lock store",
]


class Instrument(threading.Thread):
    """Writes through the share's real path, so it goes on while the daemon's view is cut off."""

    def __init__(self, share, spectra, interval_s):
        super().__init__(daemon=True)
        self.share, self.spectra, self.interval_s = share, spectra, interval_s
        self.hashes, self.stall_next, self.writers = {}, False, []

    def run(self):
        for number in range(self.spectra):
            data, header = spot_bytes(number)
            self.hashes[f"s{number}"] = hashlib.sha256(data).hexdigest()
            stalled, self.stall_next = self.stall_next, False
            cut = len(data) // 2 if stalled else len(data)
            presized = bytes(len(data) - cut) if number % 2 else b""
            fid = write_spot(self.share / f"s{number}", data[:cut] + presized, header)
            if stalled:
                self.writers.append(threading.Timer(4.0, fid.write_bytes, [data]))
                self.writers[-1].start()
            time.sleep(self.interval_s)
        for writer in self.writers:
            writer.join()


class StoreLock(threading.Thread):
    """Holds the store's write lock, as a forgotten SQLite shell does, while other faults go on."""

    def __init__(self, state, seconds):
        super().__init__(daemon=True)
        self.path, self.seconds, self.is_held = (
            state / "tofwatch.sqlite",
            seconds,
            threading.Event(),
        )

    def run(self):
        with contextlib.closing(sqlite3.connect(self.path, timeout=60)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            self.is_held.set()
            time.sleep(self.seconds)


def _signal(pid, how):
    with contextlib.suppress(ProcessLookupError):
        os.kill(pid, how)


def _listen(subscriber, published, done):
    """On a thread, because a subscriber renews its subscription only while it is being polled."""
    while (waiting := subscriber.poll(100, zmq.POLLIN)) or not done.is_set():
        if waiting:
            published.append(json.loads(subscriber.recv_multipart()[1]))


def run(home, spectra, faults, seed, longest_lock_s, make_daemon=Daemon):
    """Returns the faults that were made and the counts of what went wrong.

    The first lock lasts `longest_lock_s`, and a worker is killed 60 % of the way through it.
    """
    rng, share, made, pids = random.Random(seed), home / "share", Counter(), set()
    daemon = make_daemon(home, SETTINGS, workers=2)
    daemon.exports.rmdir()
    share.mkdir()
    daemon.exports.symlink_to(share)
    plan = rng.sample((FAULTS * faults)[:faults], faults)
    published, done, locks = [], threading.Event(), []
    instrument = Instrument(share, spectra, (1.2 * faults + longest_lock_s) / spectra)
    with daemon.start(), daemon.subscription(b"result") as subscriber:
        daemon.publish = daemon.endpoints["publish"]
        instrument.start()
        listener = threading.Thread(target=_listen, args=(subscriber, published, done), daemon=True)
        listener.start()
        for fault in plan:
            time.sleep(rng.uniform(0.1, 1.2))
            pids.update(workers := wait_for(lambda: daemon.worker_pids))
            if fault == "kill coordinator":
                daemon.stop(signal.SIGKILL)
                daemon.start(ready=rng.random() < 0.8)
            elif fault == "folder outage":
                daemon.exports.unlink()
                if rng.random() < 0.5:
                    daemon.exports.mkdir()  # the bare mount point
                time.sleep(rng.uniform(0.3, 1.5))
                with contextlib.suppress(FileNotFoundError):
                    daemon.exports.rmdir()
                daemon.exports.symlink_to(share)
            elif fault == "stall writer":
                instrument.stall_next = True
            elif fault == "lock store":
                share_of_longest = rng.uniform(0.02, 0.2) if locks else 1.0
                locks.append(lock := StoreLock(daemon.state, share_of_longest * longest_lock_s))
                lock.start()
                wait_for(lock.is_held.is_set)
                if len(locks) == 1:
                    time.sleep(0.6 * longest_lock_s)
                    _signal(rng.choice(wait_for(lambda: daemon.worker_pids)), signal.SIGKILL)
            else:
                how = signal.SIGKILL if fault == "kill worker" else signal.SIGSTOP
                _signal(rng.choice(workers), how)
            made[fault] += 1
            if daemon.process.poll() is not None:
                raise RuntimeError(f"the daemon ended unasked:\n{daemon.log[-2000:]}")
        for thread in (instrument, *locks):
            thread.join()
        with contextlib.suppress(TimeoutError):  # what is missing then is counted below
            daemon.results(spectra, timeout_s=60 + spectra / 10)
            wait_for(lambda: daemon.status()["backlog"] == 0)
        stored = daemon.results()
        done.set()
        listener.join()
        pids.update(daemon.worker_pids)

    by_seq = {result["seq"]: result for result in stored}
    good = {
        (r["source"]["sample"], r["source"]["sha256"])
        for r in stored
        if r["qc"]["verdict"] == "pass"
    }
    for result in stored:
        if result["qc"]["verdict"] != "pass":
            print(result["source"]["sample"], result["qc"]["findings"], file=sys.stderr)
    return made, {
        "stored": len(stored),
        "published": len(published),
        "lost": len(set(instrument.hashes.items()) - good),
        "doubled": len(stored) - len({result["source"]["path"] for result in stored}),
        "published but not stored": sum(by_seq.get(each["seq"]) != each for each in published),
        "orphans": sum(process_state(pid) is not None for pid in pids),
    }
