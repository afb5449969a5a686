import json
import shlex

import pytest
from typer.testing import CliRunner

from tofwatch._cli import app


@pytest.fixture(scope="session")
def command():
    """Runs a command line in this process, and gives its output. Its errors are raised."""

    def run(line, exit_code=0):
        done = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
        assert done.exit_code == exit_code, done.output
        if "--json" not in line:
            return done.stdout
        records = [json.loads(each) for each in done.stdout.splitlines()]
        return records if len(records) > 1 else records[0]

    return run
