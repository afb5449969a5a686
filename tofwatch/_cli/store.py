"""Commands that work on the store, whether the daemon is running or not."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from processing.model.text import printable
from tofwatch._cli import options as opt
from tofwatch._cli import selection as which
from tofwatch._cli.method_options import Changes, with_method_options
from tofwatch._settings import settings_file

OUTCOMES = {
    "reprocessed": "reprocessed",
    "unchanged": "already done with this method",
    "pruned": "no longer kept",
    "changed_meanwhile": "changed meanwhile",
}


@with_method_options
def reprocess(
    config: opt.ConfigFile = None,
    state: opt.State = None,
    after: which.After = 0,
    sample: which.Sample = None,
    verdict: which.Verdict = None,
    json: opt.Json = False,
    method: opt.MethodFile = None,
    *,
    changes: Changes,
) -> None:
    """Apply a changed method to stored acquisitions. Earlier results and corrections are kept."""
    from daemon.store import reprocess as again
    from daemon.store.database import Database
    from daemon.store.journal import Journal
    from tofwatch._cli.display import progress, result_line
    from tofwatch._cli.overrides import override_notes

    which.require_known_verdict(verdict)
    loaded = opt.configure(settings_file(config, state), changes, state=state, method=method)
    journal = Journal(Database(loaded.state))
    paths = again.select_paths(journal, after, sample, verdict)
    tally: Counter[str] = Counter()
    notes: Counter[str] = Counter()
    for outcome in progress(again.reprocess(journal, paths, loaded.plan), len(paths)):
        tally[outcome.kind] += 1
        for source in outcome.sources:
            notes.update(override_notes(outcome.plan, source, changes, method is not None))
        if outcome.kind == "pruned":
            typer.echo(
                printable(f"{outcome.path}: its bytes are no longer kept; use `tofwatch analyze`"),
                err=True,
            )
        for result in outcome.results:
            print(result.to_json() if json else result_line(result), flush=True)
    for note, count in notes.items():
        typer.echo(
            printable(f"{count} {'spectrum' if count == 1 else 'spectra'}: {note}"), err=True
        )
    counts = ", ".join(f"{count} {OUTCOMES[kind]}" for kind, count in tally.items())
    typer.echo(f"{len(paths)} files{': ' if counts else ''}{counts}", err=True)


def backup(
    target: Annotated[Path, Argument(metavar="FILE", help="Must not exist yet.")],
    config: opt.ConfigFile = None,
    state: opt.State = None,
) -> None:
    """Verify the store and copy it with the uploads to one file, also while the daemon runs."""
    from daemon.store.backup import write_backup
    from daemon.store.database import Database

    loaded = opt.configure(settings_file(config, state), state=state)
    database = Database(loaded.state, any_age=True)
    for path in write_backup(database, target):
        typer.echo(printable(f"{path}: its copy is lost or damaged; upload it again"), err=True)
    print(f"wrote {target}")
