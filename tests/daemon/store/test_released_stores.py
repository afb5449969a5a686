"""The store of every release opens whole. A new `version*.sql` needs no change here."""

import csv
import io
import json
import sqlite3
from contextlib import closing

import pytest

from daemon.store.alerts import Alerts, iso
from daemon.store.browsing import matching_seqs
from daemon.store.comments import comments_on
from daemon.store.corrections import Corrections
from daemon.store.database import Database
from daemon.store.errors import DamagedError
from daemon.store.journal import Journal
from daemon.store.saved_methods import saved_method
from daemon.store.schema import MIGRATIONS
from daemon.store.search import Filter
from daemon.store.uploads import find_upload
from processing.model.plan import Plan
from tests.released.stored import DUMPS, as_json, holds, restore, restore_copies, run

LAYOUT = "SELECT type, name, sql FROM sqlite_master ORDER BY name"
TABLES = "SELECT name FROM sqlite_master WHERE type = 'table'"


class Written:
    """A store as its release wrote it, read with none of today's code."""

    def __init__(self, dump):
        self.dump, self.store = dump, sqlite3.connect(":memory:")
        self.store.executescript(dump.read_text(encoding="utf-8"))
        (self.version,) = self.store.execute("PRAGMA user_version").fetchone()
        self.tables = [name for (name,) in self.store.execute(TABLES)]

    def rows(self, table):
        """Its rows as dicts, with `json` decoded. A table of a later release has none."""
        if table not in self.tables:
            return []
        cursor = self.store.execute(f"SELECT * FROM {table}")
        rows = [dict(zip((c[0] for c in cursor.description), row, strict=True)) for row in cursor]
        return [row | {"json": json.loads(row.get("json", "null"))} for row in rows]

    def one_of_each_kind(self):
        """A homopolymer, a blend, a copolymer, a reaction, an empty spot and an error."""

        def kind(result):
            parts = (
                bool(result.get(key)) for key in ("spectrum", "series", "copolymer", "reaction")
            )
            return (*parts, len(result.get("components", ())) > 1)

        return {kind(row["json"]): row["json"] for row in self.rows("bodies")}.values()


@pytest.fixture(scope="module", params=DUMPS, ids=lambda dump: dump.stem)
def written(request):
    found = Written(request.param)
    with closing(found.store):
        yield found


@pytest.fixture
def journal(written, tmp_path):
    restore(tmp_path, written.dump)
    with closing(Database(tmp_path, create=True)) as database:
        yield Journal(database)


def test_it_has_rows_in_every_table(written):
    assert [name for name in written.tables if not written.rows(name)] == []


def test_the_migrations_that_made_it_have_not_been_edited(written, tmp_path):
    with closing(Database(tmp_path, True, MIGRATIONS[: written.version])) as new:
        assert new.rows(LAYOUT) == written.store.execute(LAYOUT).fetchall()


def test_it_ends_sound_and_with_the_tables_of_a_new_store(journal, tmp_path_factory):
    journal.database.verify()
    assert journal.database.value("PRAGMA user_version") == len(MIGRATIONS)
    with closing(Database(tmp_path_factory.mktemp("new"), create=True)) as new:
        assert journal.database.rows(LAYOUT) == new.rows(LAYOUT)


def test_damage_to_any_stored_json_is_found(journal, written):
    database = journal.database
    for table in (each for each in written.tables if written.rows(each)[0]["json"]):
        database.rows("BEGIN")
        database.rows(f"UPDATE {table} SET json = substr(json, 2)")
        with pytest.raises(DamagedError, match=f"table {table}"):
            database.verify()
        database.rows("ROLLBACK")


def test_its_results_and_their_methods_are_read_whole(journal, written):
    stored = journal.results.after(0, 1000)
    found = [each.result for each in stored]
    assert holds(as_json(found), [row["json"] for row in written.rows("bodies")])
    for each, row in zip(stored, written.rows("results"), strict=True):
        assert (each.origin.path, each.review) == (row["path"], row.get("review"))
        assert (each in journal.results.current_of(row["path"])) == row["current"]
    methods = {
        (each.method.name, each.method.digest): journal.results.method(each.method)
        for each in found
    }
    for row in written.rows("methods"):
        method = methods[row["name"], row["digest"]]
        assert holds(as_json(method), row["json"])
        assert method.digest == row["digest"]


def test_its_results_are_found_by_polymer_and_owner(journal, written):
    for row, body in zip(written.rows("results"), written.rows("bodies"), strict=True):
        units = [each["repeat"] for each in (body["json"], *body["json"].get("components", ()))]
        for name in {each and each["name"] for each in units}:
            found = matching_seqs(journal.results, Filter(polymer=name, owner=row.get("owner")), 99)
            assert (row["seq"] in found) == row["current"]


def test_its_files_stay_settled_and_its_numbering_goes_on(journal, written):
    for row in (each for each in written.rows("files") if each["fingerprint"]):
        assert journal.is_settled(row["path"], row["signature"])
    latest = journal.results.get(last := written.rows("results")[-1]["seq"])
    journal.results.add(latest.origin, [latest.result], [], whole=False)
    assert journal.results.get(last + 1).result.supersedes == last


def test_its_alerts_and_unsent_notifications_are_kept(journal, written):
    alerts = Alerts(journal.database)
    for row in written.rows("alerts"):
        record = alerts.get(row["id"])
        assert record.notified_count == row.pop("notified_count")
        del row["json"]
        times = {key: at and iso(at) for key, at in row.items() if key.endswith("_at")}
        assert holds(as_json(record.alert), row | times)
    for row in written.rows("outbox"):
        (found,) = (each for each in alerts.notifications(row["channel"]) if each.id == row["id"])
        assert holds(as_json(found.alert), row["json"])
    silences = [(row["kind"], row["until"]) for row in written.rows("silences")]
    assert journal.database.rows("SELECT kind, until FROM silences") == silences


def test_what_users_entered_on_the_page_is_kept(journal, written):
    database, results, corrections = journal.database, journal.results, Corrections(journal)
    for row in written.rows("comments"):
        del row["json"]
        assert any(holds(e, row) for e in as_json(comments_on(database, results.get(row["seq"]))))
    for row in written.rows("saved_methods"):
        assert holds(as_json(saved_method(database, row["name"])), row["json"])
    for row in written.rows("corrections"):
        assert holds(as_json(corrections.get(row["id"])), row["json"] | {"id": row["id"]})
    for row in (each for each in written.rows("results") if each["current"]):
        stored = results.get(row["seq"])
        in_force = corrections.laid_over(Plan(), stored.origin).correction_for(stored.result.source)
        assert (in_force and in_force.id) == stored.result.correction
    for row in written.rows("uploads"):
        assert find_upload(journal, row["id"]).path == row["path"]
        assert len(journal.acquisitions.packed(row["fingerprint"])) == row["size_bytes"]
    for row in written.rows("sheets"):
        assert holds(as_json(journal.sheets.get(row["directory"]).sheet), row["json"])
        (summary,) = (
            e for e in journal.sheets.latest([row["folder"]], 99) if e.path == row["path"]
        )
        assert holds(as_json(summary.faults), json.loads(row["faults"]))


def test_a_daemon_finishes_its_waiting_jobs_and_shows_and_exports_it(make_daemon, written):
    daemon = make_daemon()
    restore(daemon.state, written.dump)
    restore_copies(daemon.state)
    before, jobs = [row["json"] for row in written.rows("bodies")], written.rows("jobs")
    found = daemon.start().results(len(before) + len(jobs))
    assert holds(found[: len(before)], before)
    new = {each["source"]["path"]: each["repeat"]["name"] for each in found[len(before) :]}
    assert new == {row["path"]: "PEG" for row in jobs}

    for page in ("/", "/history", "/charts"):
        assert daemon.get(page)[0] == 200, page
    for each in written.one_of_each_kind():
        code, text = daemon.get(f"/results/{each['seq']}")
        assert code == 200, each["seq"]
        assert "internal error" not in text, each["seq"]
        if each["distribution"]:
            assert f"{each['distribution']['m_n']:.0f}" in text, each["seq"]
    table = csv.DictReader(io.StringIO(daemon.get("/history.csv")[1].removeprefix("\ufeff")))
    superseded = {each["supersedes"] for each in found}
    assert {int(row["seq"]): float(row["m_n"]) if row["m_n"] else None for row in table} == {
        each["seq"]: each["distribution"] and each["distribution"]["m_n"]
        for each in found
        if each["seq"] not in superseded
    }


def test_it_gives_a_workbook_and_a_pdf_report(written, tmp_path):
    restore(tmp_path, written.dump)
    chosen = [f"--seq={each['seq']}" for each in written.one_of_each_kind()]
    for command, name, start in (("export results", "a.xlsx", b"PK"), ("report", "a.pdf", b"%PDF")):
        run(command, *chosen, "--state", tmp_path, "-o", tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
