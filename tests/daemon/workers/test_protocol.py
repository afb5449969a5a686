"""A job arrives whole, and an answer of any size arrives or is explained."""

from contextlib import closing

from daemon.system.wakeup import Wakeup
from daemon.workers import protocol, worker
from processing.model.method import load_method
from processing.model.plan import CalibrantSpot, Plan, Rule
from processing.model.result import MassCorrection
from tests.support import ROOT, method


def job(plan):
    return protocol.Assignment("lease", 60.0, plan, "/exports/a.txt", b"1 2\n", None)


def test_a_job_arrives_as_it_was_sent():
    rules = tuple(Rule(load_method(path), ("a",)) for path in ROOT.glob("config/methods/*.toml"))
    spot = CalibrantSpot(1, 0.0, 1.0, None, (1.0, 2.0), MassCorrection((0.0, 1.0), 1.0, 2.0))
    sent = job(Plan(method(repeat_units={"X": "C3H4"}), rules, (spot,), 5.0))
    assert protocol.to_worker.decode(protocol.pack(sent)[1]) == sent


def test_a_result_that_no_message_can_hold_becomes_an_error_that_says_so(monkeypatch):
    monkeypatch.setattr(protocol, "MAX_ANSWER_BYTES", 200)
    with closing(Wakeup()) as wakeup:
        task = worker._Task(job(Plan()), wakeup)
        task.run()
    ((result,),) = (each.results for each in task.unsent)
    assert "/exports/a.txt: its result takes" in result.qc.findings[0].message
