"""Plate sheets in a watched folder, with a real store and real files. The test is the worker."""

import os
import zipfile

import pytest
import xlsxwriter

from daemon.settings.config import Overrides, load_config
from daemon.store.corrections import Corrections, StoredCorrection
from daemon.store.database import Database
from daemon.store.job_plan import plan_for
from daemon.store.journal import Journal
from daemon.store.reanalysis import reanalyze
from daemon.store.reprocess import reprocess
from daemon.store.space import DiskSpace
from daemon.watch.folder import FolderWatcher
from processing.evaluate import evaluate
from processing.model.plan import Plan
from testkit.harness import spot_bytes, wait_for, write_spot

QUIET_S = 0.05


def header_for(spot):
    return spot_bytes()[1].replace(b"<A1>", f"<{spot}>".encode())


class Lab:
    def __init__(self, home):
        self.exports = home / "exports"
        self.exports.mkdir()
        self.sheet, self.state = self.exports / "samples.csv", home / "state"
        self.state.mkdir()
        self.journal = Journal(Database(self.state, create=True))
        self.analysed = []
        self.restart()

    def restart(self, method=None, quiet_s=QUIET_S):
        watch = {"quiet_s": quiet_s, "poll": True, "poll_interval_s": 0.001}
        settings = {"folders": [str(self.exports)], "watch": watch}
        self.config = load_config(None, Overrides(settings, method or {}))
        self.watcher = FolderWatcher(
            self.config.settings.folders[0],
            self.config,
            self.journal,
            DiskSpace(self.state),
            lambda: None,
        )

    def spots(self, *names):
        return [write_spot(self.exports / "run", None, header_for(each), each) for each in names]

    def turn(self):
        self.watcher._turn()
        while job := self.journal.next_job(()):
            self.finish(job, plan_for(self.journal, self.config.plan, job))

    def finish(self, job, plan):
        acquisition = self.journal.acquisitions.read(job.origin.fingerprint, job.origin.path)
        results = list(evaluate(acquisition, plan))
        self.analysed += [each.source.spot for each in results]
        self.journal.finish(job, results, plan.methods_of(results))

    def settle(self):
        """The results that are stored until nothing is left to do."""
        last, self.analysed = self.journal.results.last_seq, []
        self.watcher._tree, self.watcher._scanned_at = None, 0.0  # list everything now

        def is_done():
            self.turn()
            sheets = self.watcher.intake.sheets._directories.values()
            return not (
                len(self.watcher.intake)
                or any(each.due_at for each in sheets)
                or self.journal.database.value("SELECT count(*) FROM sheet_checks")
            )

        wait_for(is_done)
        return [each.result for each in self.journal.results.after(last, 100)]

    def faults(self):
        found = self.journal.sheets.latest([str(self.exports)], 10, faulty=True)
        return [(fault.row, fault.cause) for each in found for fault in each.faults]


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.setattr("daemon.watch.intake.SECOND_LOOK_S", 0.0)
    return Lab(tmp_path)


def test_a_late_sheet_supersedes_only_its_spots_and_new_names_need_no_analysis(lab):
    lab.spots("A1", "A2", "A3")
    first = {each.source.spot: each for each in lab.settle()}
    with lab.journal.database.transaction():
        lab.journal.database.rows("UPDATE results SET review = 'rejected'")
    lab.sheet.write_text("spot,sample,owner,polymer\na01,batch 7,ann,\nA 2,wrong,bob,PS\n")
    second = {each.source.spot: each for each in lab.settle()}

    assert lab.analysed == ["A2"]
    assert {spot: each.supersedes for spot, each in second.items()} == {
        spot: first[spot].seq for spot in ("A1", "A2")
    }
    assert (second["A1"].source.sample, second["A1"].source.owner) == ("batch 7", "ann")
    assert second["A1"].distribution == first["A1"].distribution
    assert (first["A2"].qc.verdict, second["A2"].qc.verdict) == ("pass", "fail")
    stored = lab.journal.results.get(second["A2"].seq)
    assert not stored.origin.live
    assert (lab.journal.results.get(second["A1"].seq).review, stored.review) == ("rejected", None)
    again = reanalyze(lab.journal, stored)
    assert (again.analysis.method.polymer.repeat, again.caveat) == ("PS", None)


def test_a_samples_correction_outlasts_its_new_name_and_reaches_a_spot_that_joins_it(lab):
    lab.spots("A1")
    write_spot(lab.exports / "other", None, header_for("A2"), "A2")
    corrected = next(each for each in lab.settle() if each.source.spot == "A1")
    kept = StoredCorrection(scope="sample", changes={"cations": ["Na"]})
    with lab.journal.database.transaction():
        number = Corrections(lab.journal).add(lab.journal.results.get(corrected.seq), kept).id
    lab.settle()
    lab.sheet.write_text("spot,sample,owner,cation\nA1,named,ann,K\nA2,run,,\n")
    found = [(each.correction, each.series[0].cation) for each in lab.settle()]
    assert found == [(number, "Na")] * 2


def test_a_restart_follows_what_changed_meanwhile_and_nothing_else(lab):
    lab.sheet.write_text("spot,sample,polymer\nA1,one,PEG\nA2,two,PEG")
    lab.spots("A1", "A2")
    assert sorted(each.source.sample for each in lab.settle()) == ["one", "two"]
    lab.restart({"limits": {"min_snr": 10}})
    assert lab.settle() == []

    lab.sheet.write_text("polymer;sample;spot\nPEG;two;A2\n;;A1\n")
    lab.restart()
    (changed,) = lab.settle()
    source = changed.source
    assert (source.spot, source.sample, source.sheet) == ("A1", "run", None)
    assert changed.method == Plan().default.reference


def test_a_half_written_or_removed_sheet_takes_nothing_from_the_results(lab):
    whole = "spot,sample\nA1,one\nA2,two\n"
    lab.sheet.write_text(whole)
    lab.spots("A1", "A2")
    lab.settle()
    lab.restart(quiet_s=60)
    lab.sheet.write_text(whole[:17])
    lab.turn()
    assert lab.journal.sheets.get(str(lab.exports)).sheet.rows[0].sample == "on"
    assert lab.journal.results.last_seq == 2

    lab.restart()
    lab.sheet.write_text(whole)
    assert lab.settle() == []
    lab.sheet.write_text("")
    lab.spots("A3")
    assert [each.source.spot for each in lab.settle()] == ["A3"]
    assert [cause for _, cause in lab.faults()] == [
        "it is empty",
        "the rows that it had before stay in force",
    ]
    lab.sheet.unlink()
    assert (lab.settle(), lab.faults()) == ([], [])


def test_a_job_that_ran_while_the_sheet_changed_is_checked_afterwards(lab):
    lab.spots("A1")
    job = wait_for(lambda: (lab.watcher._turn(), lab.journal.next_job(()))[1])
    plan = plan_for(lab.journal, lab.config.plan, job)
    lab.sheet.write_text("spot,owner\nA1,ann\n")
    wait_for(
        lambda: (
            lab.watcher._turn(),
            any(lab.journal.sheets.signatures(str(lab.exports)).values()),
        )[1]
    )
    lab.finish(job, plan)
    assert [each.source.owner for each in lab.settle()] == ["ann"]


def test_of_a_file_with_several_spectra_only_the_changed_one_is_superseded(lab):
    with zipfile.ZipFile(lab.exports / "plate.zip", "w") as archive:
        for spot in ("A1", "A2"):
            archive.writestr(f"peg/0_{spot}/1/1SLin/fid", spot_bytes()[0])
            archive.writestr(f"peg/0_{spot}/1/1SLin/acqu", header_for(spot))
    lab.settle()
    lab.journal.acquisitions.prune(0)  # so the file itself is read again
    lab.sheet.write_text("spot,cation\nA2,Na\n")
    assert [(each.source.spot, each.supersedes) for each in lab.settle()] == [("A2", 2)]
    current = lab.journal.results.current_of(str(lab.exports / "plate.zip"))
    assert [each.seq for each in current] == [1, 3]


def test_the_next_plates_sheet_leaves_the_results_of_spectra_that_are_gone(lab):
    lab.sheet.write_text("spot,sample,polymer\nA1,monday,PEG\n")
    (fid,) = lab.spots("A1")
    lab.settle()
    fid.unlink()
    lab.sheet.write_text("spot,sample,polymer\nA1,tuesday,PS\n")
    assert lab.settle() == []
    lab.restart({"limits": {"min_snr": 10}})
    ((result,),) = (each.results for each in reprocess(lab.journal, [str(fid)], lab.config.plan))
    assert (result.source.sample, result.source.sheet.settings) == ("monday", {"polymer": "PEG"})


def test_reprocess_reads_the_sheet_as_it_is_now(lab):
    (fid,) = lab.spots("A1")
    lab.settle()
    lab.sheet.write_text("spot,owner\nA1,ann\n")
    outcomes = list(reprocess(lab.journal, [str(fid)] * 2, lab.config.plan))
    assert [each.kind for each in outcomes] == ["reprocessed", "unchanged"]
    assert outcomes[0].results[0].source.owner == "ann"
    assert lab.settle() == []


@pytest.mark.parametrize("is_late", [False, True])
def test_a_calibrant_of_the_sheet_serves_the_other_spots(lab, is_late):
    calibrant, _ = lab.spots("A1", "A2")
    os.utime(calibrant, (1e9, 1e9))  # an archive is read newest first
    if is_late:
        lab.settle()
    lab.sheet.write_text("spot,role,polymer,ends,cation\nA1,Calibrant,PEG,H/OH,Na\n")
    calibrated, served = lab.settle()
    assert (calibrated.method.role, served.source.spot) == ("calibrant", "A2")
    assert served.calibration.calibrant_seq == calibrated.seq
    with lab.journal.database.transaction():
        new = StoredCorrection(scope="result", changes={"repeat": "PEG"})
        Corrections(lab.journal).add(lab.journal.results.get(served.seq), new)
    (corrected,) = lab.settle()
    assert corrected.calibration.calibrant_seq == calibrated.seq


def test_a_workbook_is_read_and_its_faults_are_kept(lab):
    with xlsxwriter.Workbook(lab.exports / "Samples.XLSX") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([("Spot", "Owner", "Polymer"), ("A1", "ann", "PEGG")]):
            sheet.write_row(number, 0, row)
    lab.spots("A1")
    (result,) = lab.settle()
    assert (result.source.owner, result.repeat.name) == ("ann", "PEG")
    ((row, cause),) = lab.faults()
    assert (row, "did you mean 'PEG'" in cause) == (2, True)
    assert cause in result.notes[0]
