"""The examples of docs/python.md, and the notebook in a real kernel and a real browser."""

import re
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from playwright.sync_api import expect, sync_playwright

import tofwatch
from processing.simulation.chromatograms import write_example
from testkit.harness import wait_for
from tests.support import ROOT, program

NOTEBOOK = ROOT / "docs/example.ipynb"
CHECKS = """
assert abs(analysis.result.reaction.fidelity - 0.8) < 0.02
assert (abs(table.m_n / list(true_m_n.values()) - 1) < 0.01).all()
assert set(table.verdict) == {"pass"}
results.plot("dispersity").show()
"""


def test_the_examples_of_the_manual_run_beside_a_daemon(make_daemon, peg_file, monkeypatch, capsys):
    daemon = make_daemon()
    shutil.copy(peg_file, daemon.exports)
    daemon.start()
    monkeypatch.chdir(daemon.home)
    Path("run").mkdir()
    write_example(Path("run"))
    wait_for(lambda: daemon.status()["last_seq"], what="the daemon's result")
    manual, names = (ROOT / "docs/python.md").read_text(encoding="utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(block, names)
    first, lag_u, _ = capsys.readouterr().out.splitlines()
    assert (float(first.split()[0]), first.split()[1]) == (pytest.approx(1500, rel=0.005), "pass")
    assert float(lag_u) == pytest.approx(44.0, abs=0.1)
    assert "conventional" in repr(names["sec"])
    (stored,) = tofwatch.stored_results(config=daemon.config)
    assert stored.to_dict() == daemon.json("/api/results/1")
    assert tofwatch.stored_results("state", after=1) == []
    with pytest.raises(tofwatch.TofwatchError, match="holds no tofwatch store"):
        tofwatch.stored_results("run")
    with pytest.raises(tofwatch.SettingsError, match=r"^broadening needs maldi"):
        tofwatch.analyze_sec("run/run.csv", standards="run/standards.csv", broadening=0.04)


def test_the_notebook_is_kept_without_outputs():
    cells = nbformat.read(NOTEBOOK, 4).cells
    assert not any(each.get("outputs") or each.get("execution_count") for each in cells)


def test_the_notebook_runs_and_its_figures_draw_with_no_network(tmp_path, monkeypatch):
    chromium = program("chromium")
    for name in ("TMPDIR", "IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(NOTEBOOK, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(CHECKS))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": ROOT}}).execute()
    monkeypatch.undo()  # Chromium's socket needs a shorter temporary folder
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", ())]
    shown = [each.data["text/html"] for each in outputs if "data" in each]
    figures = [each for each in shown if each.startswith("<tofwatch-figure")]
    assert [len(each) > 1_000_000 for each in figures] == [True, False, False, False]

    (tmp_path / "shown.html").write_text("<meta charset=utf-8>" + "".join(shown), encoding="utf-8")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(offline=True)
        faults = []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("requestfailed", lambda request: faults.append(request.url))
        page.goto((tmp_path / "shown.html").as_uri())
        last = page.locator("tofwatch-figure").last
        last.scroll_into_view_if_needed()
        expect(last.locator("img")).to_be_hidden(timeout=60_000)
        expect(last.frame_locator("iframe").locator(".scatterlayer .point")).to_have_count(4)
        assert faults == []
