"""Files of several spectra, and files that are not read, in a watched folder."""

import sqlite3
from contextlib import closing

from daemon.watch.selection import signature
from testkit import writers as w
from testkit.harness import spot_bytes, wait_for
from tests.reading import PEG_HEIGHTS, PEG_MZ
from tests.support import ROOT

QUICK = "[watch]\nquiet_s = 0.2\npoll_interval_s = 0.1\n"
UNKNOWN_XML = ("<root>" + '<pk mz="877.5" i="12"/>' * 60 + "</root>").encode()


def test_an_archive_is_read_once_it_is_whole_and_each_spectrum_can_be_drawn_again(make_daemon):
    daemon = make_daemon(QUICK).start()
    fid, acqu = spot_bytes()
    book = w.workbook({"B3": [["m/z", "Intens."], *zip(PEG_MZ, PEG_HEIGHTS, strict=True)]})
    data = w.zipped({"a/0_A1/1/1SLin/fid": fid, "a/0_A1/1/1SLin/acqu": acqu, "b.xlsx": book})
    (daemon.exports / "day.zip").write_bytes(data[:-100])
    (daemon.exports / "samples.xlsx").write_bytes(w.workbook({"plate": [["spot", "sample"]]}))
    (daemon.exports / "unknown.xml").write_bytes(UNKNOWN_XML)
    assert "XML of an unknown kind" in daemon.results(1)[0]["qc"]["findings"][0]["message"]
    (daemon.exports / "day.zip").write_bytes(data)
    _, *found = daemon.results(3)
    assert [(each["source"]["spot"], each["repeat"]["name"]) for each in found] == [
        ("A1", "PEG"),
        ("B3", "PEG"),
    ]
    rows = daemon.get("/results/3/spectrum.csv")[1].split()[1:]
    assert [float(row.split(",")[0]) for row in rows] == PEG_MZ


def test_each_spot_of_one_table_gets_its_own_result_and_can_be_drawn_again(make_daemon):
    daemon = make_daemon(QUICK).start()
    rows = [
        f"{spot},{name},{mz + shift},{height}\n"
        for spot, name, shift in (("A1", "light", 0), ("A2", "heavy", 10 * 44.02621))
        for mz, height in zip(PEG_MZ, PEG_HEIGHTS, strict=True)
    ]
    (daemon.exports / "plate.csv").write_text("".join(["Spot,Sample,m/z,Height\n", *rows]))
    found = daemon.results(2)
    assert [(each["source"]["spot"], each["source"]["sample"]) for each in found] == [
        ("A1", "light"),
        ("A2", "heavy"),
    ]
    light, heavy = (each["distribution"]["m_n"] for each in found)
    assert round(heavy - light, -1) == 440
    first_row = daemon.get("/results/2/spectrum.csv")[1].split()[1]
    assert round(float(first_row.split(",")[0]) - PEG_MZ[0]) == 440


def test_what_the_first_release_passed_over_gets_its_result_and_alerts_nobody(make_daemon):
    daemon = make_daemon(QUICK)
    daemon.state.mkdir()
    files = {f"{n}.xml": UNKNOWN_XML for n in range(12)}
    files |= {"list.xml": w.peaklist_xml(PEG_MZ, PEG_HEIGHTS), "notes.txt": b"Monday\n"}
    with closing(sqlite3.connect(daemon.state / "tofwatch.sqlite")) as store, store:
        store.executescript((ROOT / "tests/daemon/store/version1.sql").read_text(encoding="utf-8"))
        store.execute("DELETE FROM jobs")
        for name, content in files.items():
            (path := daemon.exports / name).write_bytes(content)
            store.execute(
                "INSERT INTO files VALUES (?, ?, NULL)", (str(path), signature(str(path)))
            )
    new = daemon.start().results(7 + 13)[7:]
    assert sum(each["qc"]["verdict"] == "error" for each in new) == 12
    assert [each["repeat"]["name"] for each in new if each["repeat"]] == ["PEG"]

    def failed_spots():
        alerts = daemon.json("/api/alerts")["firing"]
        return [each for each in alerts if each["subject"] == str(daemon.exports)]

    (daemon.exports / "today.xml").write_bytes(UNKNOWN_XML)
    alerts = wait_for(failed_spots)
    assert [(each["kind"], each["count"]) for each in alerts] == [("failed_spot", 1)]
    assert len(daemon.results()) == 7 + 13 + 1
