"""What is done with one file, wherever it runs."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from processing.errors import UnreadableError
from processing.evaluate import examine, examine_file, with_sheet_for
from processing.formats.acquisition import Acquisition
from processing.interpret.analysis import Examined
from processing.model.plan import Plan
from processing.model.result import Result
from processing.output.export.tables import csv_text, peak_rows
from processing.output.failure import failure_result, source_of
from processing.system.paths import path_label


@dataclass(frozen=True)
class Done:
    """The results of one file, and its peaks as rows of CSV if they were asked for."""

    results: list[Result]
    peaks_csv: str = ""


@dataclass(frozen=True)
class Task:
    """The methods for a batch, and whether peak tables are wanted. It travels by pickle."""

    plan: Plan
    with_peaks: bool = False

    def on_file(self, file: Path) -> Done:
        """Read and analyse a file. One that cannot be read gives an `error` result."""
        return self._gather(examine_file(file, self.plan))

    def for_file(self, file: Path) -> "Task":
        """The task with the file's plate sheet, for a machine that does not see the folder."""
        return Task(with_sheet_for(file, self.plan), self.with_peaks)

    def on_bytes(self, acquisition: Acquisition) -> Done:
        """Analyse a file that has been read already."""
        return self._gather(examine(acquisition, self.plan))

    def failed(self, file: Path, cause: Exception) -> Done:
        """The `error` result for a file that `cause` kept from being analysed."""
        plan = with_sheet_for(file, self.plan)
        source = plan.label(source_of(path_label(file)))
        return Done([failure_result(source, plan.method_for(source), cause)])

    def killed(self, file: Path) -> Done:
        """The `error` result for a file whose analysis killed its process."""
        reason = "the process that analysed it was killed, perhaps for lack of memory"
        return self.failed(file, UnreadableError(reason))

    def _gather(self, examined: Iterable[Examined]) -> Done:
        results, tables = [], []
        for each in examined:
            results.append(each.result)
            if self.with_peaks and each.analysis:
                tables.append(csv_text(peak_rows(each.result, each.analysis)))
        return Done(results, "".join(tables))
