"""Messages that were written for the command line, with its options spelt as keywords."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from processing.errors import TofwatchError

OPTION = re.compile(r"(?<![\w/\\.-])--([a-z][a-z0-9-]*)")  # and no part of a file's name
RENAMED = {"cation": "cations"}


def as_keywords(text: str) -> str:
    """The text with `injected_mg` in place of `--injected-mg`, and so on."""
    return OPTION.sub(lambda found: RENAMED.get(found[1], found[1].replace("-", "_")), text)


@contextmanager
def speaking_of_keywords() -> Iterator[None]:
    """Reword our own errors with `as_keywords`."""
    try:
        yield
    except TofwatchError as error:
        error.args = (as_keywords(str(error)),)
        raise
