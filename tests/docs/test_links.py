"""Every link of the manual, and every mention of a page elsewhere, leads somewhere."""

import re

import pytest

from tests.docs.pages import PAGES, prose
from tests.support import ROOT

SOURCES = ("benchmarks", "config", "daemon", "processing", "systemd", "testkit", "tofwatch")


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", prose(page))
    return [each.partition("#")[::2] for each in targets if "://" not in each]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def resolves(file, anchor):
    return file.exists() and (not anchor or anchor in anchors(file))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_anchors_resolve(page):
    broken = [
        f"{name}#{anchor}"
        for name, anchor in links(page)
        if not resolves(page.parent / (name or page.name), anchor)
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) - {ROOT / name for name, _ in links(PAGES[0])} == set()


def test_the_pages_that_code_and_examples_name_exist():
    files = [each for folder in SOURCES for each in (ROOT / folder).rglob("*") if each.is_file()]
    named = {
        each
        for file in files
        if file.suffix != ".pyc"
        for each in re.findall(r"(docs/[\w-]+\.md)#?([\w-]*)", file.read_text("utf-8", "replace"))
    }
    assert named
    assert [each for each in named if not resolves(ROOT / each[0], each[1])] == []
