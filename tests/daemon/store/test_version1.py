"""Results of the first release, which lack the newer fields, are of use beside later ones."""

import csv
import io
from contextlib import closing

import pytest

from daemon.store.calibrants import calibrant_spots
from daemon.store.database import Database
from daemon.store.journal import Journal
from daemon.store.results import Results
from processing.model.basis import on_basis
from processing.output.export.results import COMPONENT_COLUMNS, results_csv
from processing.output.export.tables import oligomer_rows
from processing.output.report.figures import figures
from processing.output.report.render import result_section
from tests.released.stored import restore
from tofwatch._cli.display import print_summary, result_line


@pytest.fixture
def journal(tmp_path):
    restore(tmp_path)
    with closing(Database(tmp_path, create=True)) as database:
        yield Journal(database)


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


def test_its_calibrant_still_serves(journal):
    spots = calibrant_spots(journal.results, journal.results.get(4).origin)
    assert [each.seq for each in spots] == [1]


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
