"""A choice of results from the store, with no daemon."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from daemon.store.results import MATCHES_SELECTION, Results, StoredResult
from processing.errors import UnreadableError
from processing.formats.acquisition import path_label

PAGE = 500  # results in memory at a time


@dataclass(frozen=True)
class Selection:
    """A choice of stored results, in which all conditions must hold.

    Only `seqs` reaches results that later ones have superseded.
    """

    seqs: Sequence[int] = ()
    after: int = 0
    sample: str | None = None
    verdict: str | None = None
    under: Path | None = None

    def find(self, results: Results) -> Iterator[StoredResult]:
        """The matching results, oldest first. Raises `UnreadableError` for an unknown `seq`."""
        for seq in self.seqs:
            if results.get(seq) is None:
                raise UnreadableError(f"there is no result {seq}; the last is {results.last_seq}")
        among = f"seq IN ({','.join(f'{seq:d}' for seq in self.seqs)})" if self.seqs else "current"
        prefix = self.under and f"{path_label(self.under).rstrip('/')}/"
        after = self.after
        while page := results.select(
            f"{among} AND {MATCHES_SELECTION} AND (?4 IS NULL OR substr(path, 1, length(?4)) = ?4)"
            " ORDER BY seq LIMIT ?5",
            *(after, self.sample, self.verdict, prefix, PAGE),
        ):
            yield from page
            after = page[-1].seq
