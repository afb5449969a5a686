"""What users have stored with each release. These files are never edited."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import msgspec
from typer.testing import CliRunner

from tests.support import ROOT
from tofwatch._cli import app

STORES = ROOT / "tests" / "daemon" / "store"
DUMPS = sorted(STORES.glob("version*.sql"))
RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))


def restore(state, dump=STORES / "version1.sql"):
    """Put a released store in a state folder."""
    state.mkdir(exist_ok=True)
    with closing(sqlite3.connect(state / "tofwatch.sqlite")) as connection:
        connection.executescript(dump.read_text(encoding="utf-8"))


def restore_copies(state):
    """Add the kept copies that the stores' waiting jobs need. Each is named by its content."""
    for release in RELEASES:
        shutil.copytree(release / "acquisitions", state / "acquisitions", dirs_exist_ok=True)


def run(words, *arguments):
    """The output of a command that is run in this process. Its errors are raised."""
    done = CliRunner().invoke(app, [*words.split(), *map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def as_json(value):
    return msgspec.json.decode(msgspec.json.encode(value))


def holds(now, then):
    """Whether every value that was stored is still there. Fields may have been added."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then
