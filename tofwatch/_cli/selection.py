"""Which spectra a command works on: files, or else results in the store."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from processing.errors import SettingsError, UnreadableError
from tofwatch._cli import options as opt
from tofwatch._settings import settings_file

if TYPE_CHECKING:
    from daemon.store.journal import Journal
    from processing.interpret.analysis import Examined
    from processing.model.plan import Plan
    from processing.model.result import Result
    from processing.output.standing import Standing
    from tofwatch._stored import Selection

MAX_SEQ = 2**63 - 1  # SQLite's
MAX_DRAWN = 1536  # four plates of 384 spots; more is a selection that was forgotten
Paths = Annotated[
    list[Path] | None,
    Argument(
        metavar="[PATH...]", help="Files or folders to analyse. With none, the store is read."
    ),
]
Seqs = Annotated[
    list[int] | None,
    Option("--seq", min=1, max=MAX_SEQ, metavar="SEQ", help="A stored result. May be repeated."),
]
After = Annotated[
    int, Option(min=0, max=MAX_SEQ, metavar="SEQ", help="Only stored results after this one.")
]
Sample = Annotated[
    str | None, Option(metavar="PATTERN", help="Only these stored samples, such as 'peg*'.")
]
Verdict = Annotated[
    str | None,
    Option("--verdict", metavar="VERDICT", help="Only stored results with this verdict."),
]
Under = Annotated[
    Path | None, Option(metavar="FOLDER", help="Only stored results from there, such as a plate's.")
]


@dataclass(frozen=True)
class FromFiles:
    """Spectra that are analysed now, from the files `inputs`."""

    inputs: list[Path]
    plan: "Plan"

    def results(self) -> Iterator["Result"]:
        """The results in order, from several processes if there are many files."""
        from tofwatch._batch import analyze_files

        for done in analyze_files(self.inputs, self.plan, None):
            yield from done.results

    def examined(self) -> Iterator["Examined"]:
        """The results in order, each with the arrays behind it."""
        from processing.evaluate import examine_file
        from tofwatch._cli.display import progress

        for file in progress(self.inputs, len(self.inputs)):
            yield from examine_file(file, self.plan)

    def standing_of(self, result: "Result") -> "Standing":
        """Nobody has reviewed a new result."""
        from processing.output.standing import unreviewed

        return unreviewed(result)


@dataclass(frozen=True)
class FromStore:
    """Results that a daemon has stored."""

    journal: "Journal"
    selection: "Selection"

    @property
    def inputs(self) -> list[Path]:
        """The database, which a command's output must not overwrite."""
        return [self.journal.database.path]

    def results(self) -> Iterator["Result"]:
        """The selected results, oldest first."""
        return (each.result for each in self.selection.find(self.journal.results))

    def examined(self) -> Iterator["Examined"]:
        """The selected results with their arrays. Raises unless there are 1 to `MAX_DRAWN`."""
        from daemon.store.reanalysis import reanalyze
        from tofwatch._cli.display import progress

        if not (count := sum(1 for _ in self.selection.find(self.journal.results))):
            raise UnreadableError(f"no result in {self.journal.database.state} matches")
        if count > MAX_DRAWN:
            raise SettingsError(
                f"{count:,} stored results match, and a report holds at most {MAX_DRAWN:,}; "
                "choose with --under, --sample, --after or --seq"
            )
        for each in progress(self.selection.find(self.journal.results), count):
            yield reanalyze(self.journal, each)

    def standing_of(self, result: "Result") -> "Standing":
        """Its comments, and whether it was accepted, rejected or replaced."""
        from daemon.store.standing import standing_in

        return standing_in(self.journal.results, result)


def require_known_verdict(verdict: str | None) -> None:
    """Raise `SettingsError` if `--verdict` was given and names no verdict."""
    from processing.model.result import VERDICTS

    if verdict not in (None, *VERDICTS):
        raise SettingsError(f"--verdict: choose from {', '.join(VERDICTS)}")


def from_files(paths: list[Path], plan: "Plan") -> FromFiles:
    """The spectra at or below `paths`. The user is told of the plate sheets that cover them."""
    from tofwatch._batch import find_files
    from tofwatch._batch.sheets import telling_of_sheets
    from tofwatch._cli.display import say

    return FromFiles(list(telling_of_sheets(find_files(paths), plan, say)), plan)


def choose(
    paths: list[Path] | None,
    selection: "Selection",
    config: Path | None,
    state: Path | None,
    method: Path | None,
    changes: dict[str, object],
) -> FromFiles | FromStore:
    """The files at `paths`, or with none the stored results in `selection`.

    Options that would have no effect are refused, so that nobody relies on them.
    """
    from daemon.store.database import Database
    from daemon.store.journal import Journal
    from tofwatch._stored import Selection

    require_known_verdict(selection.verdict)
    if paths and (state or selection != Selection()):
        raise SettingsError("name either files or stored results, not both")
    if not paths and (method or changes):
        raise SettingsError("stored results keep their method; change it with `tofwatch reprocess`")
    loaded = opt.configure(
        settings_file(config, paths or state), changes, state=state, method=method
    )
    if paths:
        return from_files(paths, loaded.plan)
    journal = Journal(Database(loaded.state))
    next(selection.find(journal.results), None)  # a wrong number fails before any file is opened
    return FromStore(journal, selection)
