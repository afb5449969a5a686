"""The arrays behind a stored result, worked out again from the stored bytes."""

from collections.abc import Iterable

from msgspec.structs import replace

from daemon.store.journal import Journal
from daemon.store.results import StoredResult
from processing.errors import UnreadableError
from processing.evaluate import read_spectra
from processing.interpret.analysis import Examined
from processing.interpret.calibrant_check import with_declined
from processing.model.plan import Plan
from processing.model.result import Result, Source
from processing.model.spectrum import Spectrum
from processing.output.labels import m_n_label
from processing.output.summary import summarize
from processing.output.wording import contents_name
from processing.pipeline import analyze_spectrum

PRUNED = (
    "The copy of this acquisition is no longer in the store, so only what the result holds is "
    "shown. Raise storage.max_acquisitions_mb to keep more."
)


def reanalyze(journal: Journal, stored: StoredResult) -> Examined:
    """Analyse a result's stored bytes with the method and calibrant that it was made with."""
    result = stored.result
    if result.qc.verdict == "error":
        return Examined(result)
    method = journal.results.method(result.method)
    acquisition = journal.acquisitions.read(stored.origin.fingerprint, stored.origin.path)
    if acquisition is None:
        return Examined(result, caveat=PRUNED)
    if method is None:
        return Examined(result, caveat="The method of this result is not in the store.")
    spectra = read_spectra(acquisition, Plan(method), count_first=False)
    spectrum = _find(spectra, result.source) or "the spectrum is not in it"
    if not isinstance(spectrum, Spectrum):
        return Examined(result, caveat=f"The stored copy cannot be read again: {spectrum}.")
    used, calibrant = result.calibration, None
    if used and used.calibrant_seq and used.correction:
        calibrant = used.calibrant_seq, used.correction
    analysis = analyze_spectrum(spectrum, method, calibrant)
    if used and used.declined:
        analysis = with_declined(analysis, used.declined)
    return Examined(result, analysis, _difference(result, summarize(analysis, result.source)))


def _find(
    spectra: Iterable[tuple[Source, Spectrum | UnreadableError]], wanted: Source
) -> Spectrum | UnreadableError | None:
    """By its index, or as the only one of its member.

    The other members of an archive may have had other methods, and so another number of spectra.
    """
    same_member: list[Spectrum | UnreadableError] = []
    for source, spectrum in spectra:
        if source.member == wanted.member:
            if source.index == wanted.index:
                return spectrum
            same_member = [*same_member[:1], spectrum] if wanted.member else []
    return same_member[0] if len(same_member) == 1 else None


def _difference(stored: Result, again: Result) -> str | None:
    if again.processing and stored.processing and stored.processing.analyser is None:
        again = replace(again, processing=replace(again.processing, analyser=None))  # a later field
    numbered = replace(
        again,
        seq=stored.seq,
        supersedes=stored.supersedes,
        stored_at=stored.stored_at,
        version=stored.version,
        correction=stored.correction,
    )
    before, after = stored.to_dict(), numbered.to_dict()
    if changed := [key for key in before if before[key] != after[key]]:
        return (
            f"The traces come from a new analysis by version {again.version}, which differs from "
            f"the stored result (version {stored.version}) in: {', '.join(changed)}. "
            f"It finds {_answer(again)}. The tables show the stored result. "
            "`tofwatch reprocess` stores a new one."
        )
    return None


def _answer(result: Result) -> str:
    m_n = result.distribution and f"Mn {m_n_label(result.distribution)} u"
    return ", ".join(part for part in (contents_name(result), m_n) if part) or "no polymer"
