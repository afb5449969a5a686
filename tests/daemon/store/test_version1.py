"""A store from the first release must open in every later one."""

import csv
import hashlib
import io
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import msgspec
import pytest

from daemon.store.alerts import Alerts
from daemon.store.calibrants import calibrant_spots
from daemon.store.database import Database
from daemon.store.journal import Journal
from daemon.store.results import Results
from daemon.store.schema import MIGRATIONS
from processing.model.basis import on_basis
from processing.output.export.results import COMPONENT_COLUMNS, results_csv
from processing.output.export.tables import oligomer_rows
from processing.output.report.figures import figures
from processing.output.report.render import result_section
from tofwatch._cli.display import print_summary, result_line

DUMP = Path(__file__).with_name("version1.sql")


def layout(database):
    return database.rows("SELECT type, name, sql FROM sqlite_master ORDER BY name")


def restore(state):
    state.mkdir(exist_ok=True)
    with closing(sqlite3.connect(state / "tofwatch.sqlite")) as connection:
        connection.executescript(DUMP.read_text(encoding="utf-8"))


@pytest.fixture
def journal(tmp_path):
    restore(tmp_path)
    with closing(Database(tmp_path, create=True)) as database:
        yield Journal(database)


def test_it_ends_with_the_tables_of_a_new_store(journal, tmp_path_factory):
    assert journal.database.value("PRAGMA user_version") == len(MIGRATIONS)
    assert journal.database.value("PRAGMA integrity_check") == "ok"
    with closing(Database(tmp_path_factory.mktemp("new"), create=True)) as new:
        assert layout(journal.database) == layout(new)


def holds(now, then):
    """Whether every value that was stored is still there. Fields may have been added."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def as_written(query):
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.executescript(DUMP.read_text(encoding="utf-8"))
        return [json.loads(text) for (text,) in connection.execute(query)]


def test_its_results_and_their_methods_are_read_whole(journal):
    found = [each.result for each in journal.results.after(0, 100)]
    assert [each.seq for each in found] == [1, 2, 3, 4, 5, 6, 7]
    assert holds([each.to_dict() for each in found], as_written("SELECT json FROM bodies"))
    methods = {each.method.name: journal.results.method(each.method) for each in found}
    for written in as_written("SELECT json FROM methods"):
        assert holds(json.loads(msgspec.json.encode(methods[written["name"]])), written)
    assert all(methods[each.method.name].digest == each.method.digest for each in found)


def test_its_polymers_are_printed_drawn_and_exported_without_the_newer_fields(journal, capsys):
    found = [each.result for each in journal.results.after(0, 100) if each.result.series]
    assert found
    for result in found:
        assert (result.fit, result.components, result.series[0].charges) == (None, (), ())
        m_n, drawn = f"Mn {result.distribution.m_n:.0f}  Mw", figures(result, None)
        print_summary(result)
        for text in (capsys.readouterr().out, result_line(result), result_section(result, drawn)):
            assert m_n in text
            assert "explains" not in text
        curve = drawn["distribution"]["data"][0]
        mean = sum(x * y for x, y in zip(curve["x"], curve["y"], strict=True)) / sum(curve["y"])
        assert mean == pytest.approx(result.series[0].distribution.m_n, rel=2e-3)
        (row,) = csv.DictReader(io.StringIO("".join(results_csv([result]))))
        assert {row[each] for each in ("m_n_uncertainty", "charges", *COMPONENT_COLUMNS)} == {""}
        assert {each[-3:] for each in oligomer_rows(result)} == {(1, 1, result.repeat.name)}


def test_its_files_stay_settled_and_its_numbering_goes_on(journal):
    latest = journal.results.get(4)
    assert journal.was_a_spectrum(latest.origin.path)
    assert journal.results.current_of(latest.origin.path) == [latest]
    journal.results.add(latest.origin, [latest.result], [])
    assert journal.results.get(8).result.supersedes == 4


def test_its_alerts_and_calibrants_are_kept(journal):
    alerts = Alerts(journal.database)
    (firing,) = alerts.firing()
    assert (firing.alert.kind, firing.alert.count) == ("failed_spot", 2)
    assert firing.alert.acknowledged_at
    assert [each.alert.id for each in alerts.notifications("hook")] == [firing.alert.id]
    spots = calibrant_spots(journal.results, journal.results.get(4).origin)
    assert [each.seq for each in spots] == [1]


def test_a_daemon_serves_it_and_finishes_its_waiting_job(make_daemon):
    daemon = make_daemon()
    restore(daemon.state)
    # The kept copy, as MessagePack: an array of the data and no header.
    data = "".join(
        f"{41 + 44.0262 * n:.4f} {100 - (n - 25) ** 2}\n" for n in range(16, 35)
    ).encode()
    name = hashlib.sha256(b"-" + data).hexdigest()
    (daemon.state / "acquisitions" / name[:2]).mkdir(parents=True)
    copy = b"\x92\xc4" + bytes([len(data)]) + data + b"\xc0"
    (daemon.state / "acquisitions" / name[:2] / name).write_bytes(copy)

    *old, new = daemon.start().results(8)
    assert holds(old, as_written("SELECT json FROM bodies"))
    assert (new["source"]["path"], new["repeat"]["name"]) == ("/exports/waiting.txt", "PEG")
    for page in ("/", "/history", "/charts", *(f"/results/{each['seq']}" for each in old)):
        assert daemon.get(page)[0] == 200, page


def test_its_averages_can_be_compared_as_ions(journal):
    found = [each.result for each in journal.results.after(0, 100) if each.result.series]
    shifts = [on_basis(each, "ion").m_n - each.distribution.m_n for each in found]
    assert [each.series[0].cation for each in found] == ["Na", "Na", "K", "K"]
    assert shifts == pytest.approx([22.99, 22.99, 39.10, 39.10], abs=0.01)


def test_results_open_although_their_method_has_a_spelling_that_is_now_refused(tmp_path):
    restore(tmp_path)
    with closing(Database(tmp_path, create=True)) as database:
        database.rows("""UPDATE methods SET json = replace(json, '"PEG"', '"P4HB"')""")
        results = Results(database)
        used = {each.result.method.name: each.result.method for each in results.select("1")}
        assert results.method(used["standard"]) is None
        assert results.method(used["default"]).name == "default"
