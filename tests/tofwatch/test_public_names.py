"""A released name can never be withdrawn. public_names.txt only ever grows."""

import re
from pathlib import Path

import pytest

from tests.support import ROOT
from tests.tofwatch.public_names import public_names

RELEASED = set(Path(__file__).with_name("public_names.txt").read_text().splitlines())


@pytest.fixture(scope="module")
def present():
    return public_names()


def test_no_released_name_is_gone(present):
    assert sorted(RELEASED - present) == []


def test_every_public_name_is_on_the_list(present):
    assert sorted(present - RELEASED) == [], "add these to public_names.txt, to keep for good"


def test_every_public_name_is_in_the_manual():
    manual = "".join(path.read_text() for path in ROOT.glob("docs/*.md"))
    words = set(re.findall(r"[\w-]+", manual))
    missing = []
    for line in RELEASED:
        kind, name = line.split(" ", 1)
        if kind == "command" and " -" in name:
            continue  # --help describes the options
        if kind == "search-state":
            continue  # only tofwatch reads these, but a saved search must go on loading
        if kind == "metric":
            name = re.sub(r"^tofwatch_(latest_|reference_(?!in_))?", "", name)
        if kind == "route":
            name = re.sub(r"\.?\{.*?\}", "", name)
        if re.findall(r"[\w-]+", name)[-1] not in words:
            missing.append(line)
    assert sorted(missing) == []
