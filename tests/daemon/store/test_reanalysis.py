import json
import sqlite3
from contextlib import closing

from testkit.harness import write_spot
from tests.support import cli


def as_first_released(result):
    """Without the fields that came later, and with an answer that today's analysis corrects."""
    del result["fit"], result["components"]
    for each in result["series"]:
        del each["component"], each["charges"]
    for each in (result, *result["series"]):
        del each["distribution"]["m_n_uncertainty"], each["distribution"]["m_w_uncertainty"]
        each["distribution"]["m_n"] = 1000.0
    return result


def test_an_earlier_answer_keeps_its_tables_and_is_drawn_with_the_new_one(make_daemon, tmp_path):
    daemon = make_daemon()
    for name in ("one", "two"):
        write_spot(daemon.exports / name)
    _, result = daemon.start().results(2)
    new = f"Mn {result['distribution']['m_n']:.0f} ± "
    assert "new analysis" not in daemon.get("/results/1")[1]
    earlier = json.dumps(as_first_released(result))
    with closing(sqlite3.connect(daemon.state / "tofwatch.sqlite")) as connection, connection:
        connection.execute("UPDATE bodies SET json = ? WHERE seq = 2", [earlier])

    report = tmp_path / "report.html"
    assert cli("report", "--state", daemon.state, "--seq", 2, "-o", report).returncode == 0
    for page in (report.read_text(), daemon.get("/results/2")[1]):
        assert "Mn 1000  Mw" in page
        assert f"It finds PEG, {new}" in page
        assert f'"name":"{new}' in page
        assert '"Fitted' in page
