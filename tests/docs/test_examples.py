"""The manual's commands run and print what it shows, and its files load.

A TOML block names its file in its first line. Python's examples are in tofwatch/api/test_manual.py.
"""

import re
import shlex
import shutil
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
import typer

import tofwatch
from daemon.settings.config import load_config
from processing.formats.plate_sheet.lookup import sheet_in
from processing.model.lab_library import load_library
from processing.workflows.settings_search.plan import read_plan
from testkit.harness import write_spot
from tests.docs.pages import PAGES, blocks
from tests.support import ROOT, cli
from tofwatch._cli import app

LOADERS = {"tofwatch.toml": load_config, "lab.toml": load_library, "search.toml": read_plan}
# These need a daemon, a cluster or a person, or never end. Their own tests run them.
ONLY_PARSED = re.compile(
    r"^(demo|open|run|setup|check|autostart|alerts|backup|reprocess|worker|replicates --sample)\b"
    r"|--scheduler"
)
NUMBER = re.compile(r"[-+]?\d+(?:\.\d+)?(?:e[-+]\d+)?")


def steps(page):
    """Each `tofwatch` or `cd` command as words, with the lines that the page shows it to print."""
    found = []
    for block in blocks(page, "sh", "console"):
        for line in block.splitlines():
            if re.match(r"(\$ )?(tofwatch|cd) ", line):
                found.append((shlex.split(line.removeprefix("$ "), comments=True), []))
            elif block.startswith("$ ") and line:
                found[-1][1].append(line)
    return found


def shows(output, line):
    """Whether the output holds the line, with numbers good to 0.5 % or a step of the last digit."""
    pattern = f"({NUMBER.pattern})".join(map(re.escape, NUMBER.split(" ".join(line.split()))))
    shown = NUMBER.findall(line)
    steps_allowed = [1.01 * 10.0 ** Decimal(each).as_tuple().exponent for each in shown]
    return any(
        all(
            float(printed) == pytest.approx(float(number), rel=0.005, abs=step)
            for printed, number, step in zip(match.groups(), shown, steps_allowed, strict=True)
        )
        for match in re.finditer(pattern, " ".join(output.split()))
    )


def parse(words):
    """Raises unless the command has those options, and their values are of the right kind."""
    command = typer.main.get_command(app)
    while hasattr(command, "commands"):
        command, words = command.commands[words[0]], words[1:]
    command.make_context("tofwatch", words)


def write_toml(page):
    for block in blocks(page, "toml"):
        file = Path(re.match(r"# (\S+\.toml)\n", block)[1])
        file.write_text(block, encoding="utf-8")
        yield file


@pytest.fixture(scope="module")
def readers_files(tmp_path_factory):
    """The spectra that the manual takes its reader to have."""
    folder, small = tmp_path_factory.mktemp("reader"), {"points": 40_000}
    mixture = {"end_groups": {"MeO/N3": 0.55, "MeO/OH": 0.45}, "cations": {"Na": 0.7, "K": 0.3}}
    peg = tofwatch.simulate("PEG", 2000, **small)
    pmma = tofwatch.simulate("PMMA", 2000, end_groups="H2", **small)
    both = peg.intensity + np.interp(peg.mz, pmma.mz, pmma.intensity)
    for name, spectrum in {
        "peg": peg,
        "blend": tofwatch.Spectrum(peg.mz, both),
        "azide": tofwatch.simulate("PEG", 2000, **mixture, **small),
        "poloxamer": tofwatch.simulate("PEG", 1900, comonomer="PPG", **small),
        "ps": tofwatch.simulate("PS", 2000, end_groups="C4H10", cations="Ag", **small),
    }.items():
        spectrum.save(folder / f"{name}.txt")
    for spot in ("A1", "A2"):
        write_spot(folder / "plate7/peg", spot=spot)
    return folder


@pytest.mark.parametrize("page", list(filter(steps, PAGES)), ids=lambda page: page.stem)
def test_the_commands_of_a_page_run_in_order(page, readers_files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(readers_files, tmp_path / "reader"))
    list(write_toml(page))
    for (program, *words), shown in steps(page):
        if program == "cd":
            monkeypatch.chdir(*words)
        elif ONLY_PARSED.search(" ".join(words)):
            parse(words)
        else:
            done = cli(*words)
            output = done.stdout + done.stderr
            assert done.returncode == 0, (words, output)
            assert [line for line in shown if not shows(output, line)] == [], output


@pytest.mark.parametrize(
    "page", [each for each in PAGES if blocks(each, "toml")], ids=lambda page: page.stem
)
def test_the_toml_of_a_page_loads(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "config", "config")
    for file in write_toml(page):
        assert LOADERS.get(file.name, tofwatch.load_method)(file)


def test_the_plate_sheet_has_no_fault(tmp_path):
    (block,) = blocks(ROOT / "docs/plate-sheets.md", "csv")
    (tmp_path / "samples.csv").write_text(block, encoding="utf-8")
    sheet = sheet_in(tmp_path)
    assert (len(sheet.rows), list(sheet.faults)) == (4, [])


def test_a_changed_number_word_or_option_is_noticed():
    assert shows("  Mn   2003 ± 6 u", "Mn 2001 ± 5")
    assert not shows("Mn 2101 ± 5", "Mn 2001 ± 5")
    assert not shows("Mw 2001 ± 5", "Mn 2001 ± 5")
    with pytest.raises(Exception, match="No such option"):
        parse(["alerts", "list", "--kind", "all"])
