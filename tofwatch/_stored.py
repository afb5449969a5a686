"""A choice of results from the store, with no daemon."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from daemon.store.results import MATCHES_SELECTION, Results, StoredResult
from processing.errors import UnreadableError
from processing.system.paths import path_label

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
        after = self.after
        while page := results.select(
            f"{among} AND {MATCHES_SELECTION}"
            " AND (?4 IS NULL OR is_below(path, ?4) OR is_below(path, ?5)) ORDER BY seq LIMIT ?6",
            *(after, self.sample, self.verdict, self.under and path_label(self.under)),
            # As typed too, since a store from another system has paths that are none here.
            *(self.under and str(self.under).replace("\\", "/"), PAGE),
        ):
            yield from page
            after = page[-1].seq
