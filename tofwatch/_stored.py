"""Results from the store, and the arrays behind them, with no daemon."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from msgspec.structs import replace

from daemon.store.journal import Journal
from daemon.store.results import Results, Stored
from processing.errors import TofwatchError, UnreadableError
from processing.evaluate import Examined, read_spectra
from processing.formats.acquisition import path_label
from processing.pipeline import analyze_spectrum
from processing.plan import Plan
from processing.version import VERSION

PAGE = 500  # results in memory at a time


@dataclass(frozen=True)
class Selection:
    """All conditions must hold. Only `seqs` reaches results that later ones have replaced."""

    seqs: Sequence[int] = ()
    after: int = 0
    sample: str | None = None
    verdict: str | None = None
    under: Path | None = None

    def find(self, results: Results) -> Iterator[Stored]:
        for seq in self.seqs:
            if results.get(seq) is None:
                raise UnreadableError(f"there is no result {seq}; the last is {results.last_seq}")
        among = f"seq IN ({','.join(f'{seq:d}' for seq in self.seqs)})" if self.seqs else "current"
        prefix = self.under and f"{path_label(self.under).rstrip('/')}/"
        after = self.after
        while page := results.select(
            f"{among} AND seq > ?1 AND (?2 IS NULL OR sample GLOB ?2)"
            " AND (?3 IS NULL OR verdict = ?3) AND (?4 IS NULL OR substr(path, 1, length(?4)) = ?4)"
            " ORDER BY seq LIMIT ?5",
            *(after, self.sample, self.verdict, prefix, PAGE),
        ):
            yield from page
            after = page[-1].seq


def recall(journal: Journal, stored: Stored) -> Examined:
    """The result as stored, with its arrays worked out again by its own method and calibration.

    Where they cannot be had, the last note says why.
    """
    result = stored.result

    def noted(note: str) -> Examined:
        return Examined(replace(result, notes=(*result.notes, note)))

    if result.qc.verdict == "error":
        return Examined(result)
    acquisition = journal.acquisitions.read(stored.origin.fingerprint, stored.origin.path)
    method = journal.results.method(result.method)
    if acquisition is None or method is None:
        return noted("The store no longer keeps this spectrum; name its file instead.")
    spectra = (each for _, each in read_spectra(acquisition, Plan(method)))
    spectrum = next(islice(spectra, result.source.index, None), UnreadableError("it is absent"))
    if isinstance(spectrum, UnreadableError):
        return noted(f"The kept spectrum cannot be read again: {spectrum}.")
    used, calibrant = result.calibration, None
    if used and used.calibrant_seq is not None and used.correction:
        calibrant = used.calibrant_seq, used.correction
    try:
        analysis = analyze_spectrum(spectrum, method, calibrant)
    except TofwatchError as error:
        return noted(f"The kept spectrum cannot be analysed again: {error}.")
    if result.version != VERSION:
        result = noted(f"The traces were worked out again by tofwatch {VERSION}.").result
    return Examined(result, analysis)
