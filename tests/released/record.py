"""Record what a user stores with this release: `python -m tests.released.record`.

It runs the real daemon and commands on simulated spectra. The store goes to
tests/daemon/store/versionN.sql and all else to tests/released/VERSION/, where the tests find them.
Run it once, just before a release, after adding here whatever new thing that release can store.
"""

import json
import shutil
import sqlite3
import tempfile
import zipfile
from contextlib import closing
from datetime import datetime
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

import msgspec
import numpy as np

from daemon.settings.config import load_config
from daemon.store.schema import APPLICATION_ID, MIGRATIONS
from processing.model.method import load_method
from processing.model.version import VERSION
from processing.simulation import blends
from processing.simulation.copolymer import CopolymerChains
from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import bruker_files, text_file
from testkit.harness import Daemon, tofwatch, wait_for, write_spot
from testkit.instruments import tuning_spectrum
from tests.support import ROOT

REFLECTOR = Instrument(mz_min=400, mz_max=2400, points=40_000)
SMALL = Instrument("linear", 600, 1500, 2500, resolution=800)  # its copy is kept here
peg = partial(Chains, "PEG", 1000, 1.02)
PLATE = {
    "A1": (peg(),),
    "A2": (peg(),),
    "A3": (peg(end_groups="MeO/N3", share=0.6), peg(end_groups="MeO/OH", share=0.4)),
    "A4": (peg(), Chains("PMMA", 1300, 1.02, "H2")),
    "A5": (CopolymerChains(means=(10, 10), dispersities=(1.04, 1.04)),),
    "A6": (),
    "A7": (),
    "A8": (peg(cation="K"),),
    "A9": (peg(cation="K"),),
}
SHEET = """\
spot,sample,owner,polymer,ends,cation,product,starting material,role,time (h)
A1,calibrant,,PEG,H/OH,Na,,,calibrant,
A2,standard,,,,,,,,
A3,azide,Lab 2,PEG,,,MeO/N3,MeO/OH,,24
A4,blend,Lab 5,,,,,,,
A5,poloxamer,Lab 5,PEG-b-PPG,H/OH,Na,,,,
A6,empty,Lab 2,,,,,,,
A7,matrix,,,,,,,blank,
A8-A9,Probe µ '1',Lab 2,,,,,,,
B1,misspelt,,PQQ,,,,,,
"""
SETTINGS = """\
folders = [{ path = "exports", name = "maldi", exclude = ["tests"] }]
library = "library.toml"

[[rules]]
sample = ["standard*"]
method = "methods/standard.toml"

[[notify]]
name = "hook"
kind = "webhook"
url_env = "HOOK_URL"

[[notify]]
name = "lab-2"
kind = "webhook"
url_env = "HOOK_URL"
owners = ["Lab 2"]

[alerts]
patience_s = 1.0
dashboard_url = "http://maldi.example.org"

[watch]
quiet_s = 0.2
incomplete_timeout_s = 1.0

[workers]
count = 1
low_priority = false
"""
STANDARD = """\
role = "reference"
polymer = { repeat = "PEG", end_groups = ["H/OH"], cations = ["Na"] }
limits = { m_n = [900, 1100] }
control_chart = { guide_runs = 5, guide_from = 2020-01-01 }
mass_bias = { q_over_k0 = -6e-5, m0 = 1000 }
"""
PEAKS = "".join(f"{41 + 44.0262 * n:.4f} {100 - (n - 25) ** 2}\n" for n in range(16, 35))
OCTETS = {"Content-Type": "application/octet-stream"}


def simulated(chains, instrument=REFLECTOR, seed=0):
    return simulate(Spot(chains), instrument, np.random.default_rng(seed))


def run(home, line):
    done = tofwatch(*line.split(), cwd=home)
    assert done.returncode == 0, done.stderr
    return done.stdout


class Lab(Daemon):
    """A daemon, and what its users do."""

    def measure(self, spot, chains, instrument=REFLECTOR):
        trace = simulated(chains, instrument, int(spot[1:]))
        files = bruker_files(trace, spot, datetime.now().astimezone())
        self.awaiting(write_spot, self.exports / "plate" / "run", *files, spot)

    def awaiting(self, action, *arguments, results=1):
        """Do something, and give the number of the last of the results that follow."""
        last = len(self.results()) + results
        action(*arguments)
        return len(self.results(last))

    def send(self, path, body):
        code, text = self.get(path, OCTETS, body) if type(body) is bytes else self.post(path, body)
        assert code < 300, text
        return json.loads(text)

    def correct(self, seq, results=1, **body):
        return self.awaiting(self.send, f"/api/results/{seq}/corrections", body, results=results)

    def holds_rows(self, table):
        with closing(sqlite3.connect(self.state / "tofwatch.sqlite")) as store:
            return store.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


def work(lab):
    (sheet := lab.exports / "plate" / "samples.csv").parent.mkdir()
    sheet.write_text(SHEET, encoding="utf-8")
    (lab.exports / "notes.txt").write_text("The laser was serviced today.\n")
    lab.start()
    for spot, chains in PLATE.items():
        lab.measure(spot, chains)
    lab.measure("A10", (peg(),), SMALL)
    lab.awaiting((lab.exports / "broken.mzML").write_text, "<mzML><run>")

    lab.send("/api/results/3/comments", {"text": "Schön", "author": "Lab 2", "review": "accepted"})
    lab.send("/api/results/6/comments", {"review": "rejected"})
    lab.send("/api/results/8/comments", {"text": "Is this K?"})
    lab.correct(8, 2, changes={"cations": ["K"]}, scope="sample")
    withdrawn = lab.correct(10, changes={"mz_min": 700})
    lab.correct(withdrawn, replace=True)
    lab.correct(4, changes={"calibrant": 1})
    lab.send("/api/methods", {"name": "PEG (Na)", "seq": 2})

    rows = b"file,sample,owner\npeaks.txt,uploaded,Lab 5\n"
    known_as = lab.send("/api/sheets?name=samples.csv", rows)["sheet"]
    query = f"name=peaks.txt&sheet={known_as}&method=PEG%20(Na)&modified=1700000000"
    lab.awaiting(lab.send, f"/api/uploads?{query}", PEAKS.encode())
    with zipfile.ZipFile(lab.home / "two.zip", "w") as archive:
        archive.writestr("a.txt", PEAKS)
        archive.writestr("b.txt", PEAKS.replace(" 100", " 99"))
    two = (lab.home / "two.zip").read_bytes()
    lab.awaiting(lab.send, "/api/uploads?name=two.zip", two, results=2)

    # With no worker, jobs stay in the queue, and an alert fires that a worker then resolves.
    def firing():
        return {each["kind"]: each["id"] for each in lab.json("/api/alerts")["firing"]}

    for count in (0, 1, 0):
        lab.configure(SETTINGS.replace("count = 1", f"count = {count}"))
        run(lab.home, "reload --config tofwatch.toml")
        wait_for(lambda: ("no_workers" in firing()) != bool(count))  # noqa: B023  (called at once)
    lab.configure(SETTINGS)
    lab.send(f"/api/alerts/{firing()['failed_spot']}/acknowledge", {})
    lab.send("/api/silences", {"kind": "low_disk", "duration_s": 3600})
    lab.send("/api/uploads?name=waiting.txt", PEAKS.encode())
    sheet.write_text(f"{SHEET}A10,small,,PEG,,,,,,\n", encoding="utf-8")
    wait_for(lambda: lab.holds_rows("sheet_jobs"))
    sheet.write_text(f"{SHEET}A10,small,Lab 5,PEG,,,,,,\n", encoding="utf-8")
    wait_for(lambda: lab.holds_rows("sheet_checks") == 1)
    lab.stop()


class Unavailable(BaseHTTPRequestHandler):
    def do_POST(self):
        self.send_response_only(503)
        self.end_headers()


def record_store(home, kept):
    """The dump of a backup, in which alone every table has rows."""
    with HTTPServer(("127.0.0.1", 0), Unavailable) as hook:
        Thread(target=hook.serve_forever, daemon=True).start()
        environment = {"HOOK_URL": f"http://127.0.0.1:{hook.server_port}", "no_proxy": "127.0.0.1"}
        with Lab(home, SETTINGS, environment=environment, workers=None) as lab:
            work(lab)
        hook.shutdown()
    run(home, "backup backup.sqlite --config tofwatch.toml")
    with closing(sqlite3.connect(home / "backup.sqlite")) as store:
        for (name,) in store.execute("SELECT fingerprint FROM jobs JOIN sheet_jobs USING (id)"):
            (kept / "acquisitions" / name[:2]).mkdir(parents=True)
            copy = Path("acquisitions", name[:2], name)
            shutil.copyfile(lab.state / copy, kept / copy)
        return "\n".join(
            (
                f"-- A store as release {VERSION} wrote it; see tests/released/record.py.",
                "-- It stands for the stores that users have, so it is never edited or made again.",
                f"PRAGMA application_id = {APPLICATION_ID};",
                f"PRAGMA user_version = {len(MIGRATIONS)};",
                *store.iterdump(),
                "",
            )
        )


def record_search(home):
    """A search that has read two spectra, given up a third and waits for more."""
    (home / "search.toml").write_text(blends.SEARCH_PLAN)
    (home / "methods" / "tuning.toml").write_text(blends.METHOD)
    (home / "tuning").mkdir()
    line = "bias search search.toml tuning --method methods/tuning.toml --json"
    *measured, failed, other = json.loads(run(home, line))["acquire"][:4]
    for seed, each in enumerate(measured):
        data = tuning_spectrum(each["settings"], np.random.default_rng(seed), 20_000)
        (home / "tuning" / f"{each['name']}.txt").write_bytes(data)
    return json.loads(
        run(home, f"{line} --failed {failed['name']} --used {other['name']}:laser=31")
    )


def record_commands(home):
    """A calibration, and an output to resume."""
    (home / "peg.txt").write_bytes(text_file(simulated((peg(),))))
    run(home, "calibrate peg.txt --repeat PEG --end-groups H2O --cation Na -o methods/today.toml")
    (home / "spectra").mkdir()
    for name in ("a.txt", "b.txt"):
        (home / "spectra" / name).write_text(PEAKS)
    run(home, "analyze spectra --method methods/peg.toml --output results.jsonl")


def understood(home):
    """What this release makes of the settings and of each method, defaults included."""
    methods = {path.name: load_method(path) for path in sorted(home.glob("methods/*.toml"))}
    return {
        "settings": load_config(home / "tofwatch.toml").settings,
        "methods": methods,
        "digests": {name: each.digest for name, each in methods.items()},
    }


def keep(home, kept, *patterns):
    """Copy text files, as if `home` had been the root of the file system."""
    for path in (path for each in patterns for path in home.glob(each)):
        (target := kept / path.relative_to(home)).parent.mkdir(parents=True, exist_ok=True)
        target.write_text(path.read_text(encoding="utf-8").replace(str(home), ""), encoding="utf-8")


def record(home):
    kept, dump = Path(__file__).with_name(VERSION), f"version{len(MIGRATIONS)}.sql"
    kept.mkdir()
    shutil.copytree(ROOT / "config" / "methods", home / "methods")
    shutil.copy(ROOT / "config" / "library.toml", home)
    (home / "methods" / "standard.toml").write_text(STANDARD)
    (home / dump).write_text(record_store(home, kept), encoding="utf-8")
    record_commands(home)
    wanted = record_search(home)["acquire"]
    found = msgspec.json.encode(understood(home) | {"acquire": wanted})
    (home / "understood.json").write_bytes(found + b"\n")
    keep(home, kept, "*.toml", "*.json", "*.jsonl", "methods/*", "spectra/*")
    stores = ROOT / "tests" / "daemon" / "store"
    if (stores / dump).exists():  # a release that added no table or column
        dump = (home / dump).rename(home / dump.replace(".sql", f"-{VERSION}.sql")).name
    keep(home, stores, dump)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        record(Path(folder).resolve())
