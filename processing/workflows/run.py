"""What a job on a table of spectra gives, to the command line and to the Python API alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from processing.output.report.page import Page

R = TypeVar("R", covariant=True)


@dataclass(frozen=True)
class Run(Generic[R]):
    """The `record` that `--json` prints, the same as a `page`, and the `files` that were read.

    `warnings` come on top of any that the record holds.
    """

    record: R
    page: Page
    files: Sequence[Path | None]
    warnings: Sequence[str]
