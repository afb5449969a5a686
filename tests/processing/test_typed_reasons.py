"""Code decides on values and types, never on the wording of a message."""

import ast
import re
from pathlib import Path

import pytest

import processing

PACKAGE = Path(processing.__file__).parent
MESSAGE = re.compile(r"note|message|reason|objection|rejection|warning|problem|error")
PHRASE = re.compile(r"[A-Za-z]{2} [A-Za-z]{2}")
# tomllib and msgspec give their causes only as text, from which this module makes better hints.
EXEMPT = PACKAGE / "model" / "tomlfile.py"


def text_tests(tree):
    """Each (literal, what it is looked for in) of a comparison or a search in a string."""
    for node in ast.walk(tree):
        match node:
            case ast.Compare(ast.Constant(str(text)), [ast.In() | ast.NotIn()], [subject]):
                yield text, subject
            case ast.Compare(subject, [ast.Eq() | ast.NotEq()], [ast.Constant(str(text))]):
                yield text, subject
            case ast.Call(
                ast.Attribute(subject, "startswith" | "endswith" | "find"),
                [ast.Constant(str(text))],
            ):
                yield text, subject
            case ast.Call(
                ast.Attribute(ast.Name("re"), "search" | "match" | "fullmatch"),
                [ast.Constant(str(text)), subject],
            ):
                yield text, subject


def decisions_on_wording(source):
    return [
        f"line {subject.lineno}: {text!r}"
        for text, subject in text_tests(ast.parse(source))
        if PHRASE.search(text) or MESSAGE.search(ast.unparse(subject))
    ]


@pytest.mark.parametrize(
    "line",
    [
        'each.startswith("The peaks near")',
        '"repeat_min_u" in objection',
        '"did you" not in unknown',
        're.search("missing", str(error))',
    ],
)
def test_a_decision_on_wording_is_recognised(line):
    assert decisions_on_wording(line)


def test_no_decision_hangs_on_the_wording_of_a_message():
    found = {
        str(path.relative_to(PACKAGE)): lines
        for path in PACKAGE.rglob("*.py")
        if path != EXEMPT and (lines := decisions_on_wording(path.read_text(encoding="utf-8")))
    }
    assert found == {}
