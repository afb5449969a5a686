"""Everything on the pages that needs a spectrum's arrays. Runs in the rendering process."""

from functools import lru_cache

import msgspec

from daemon.store.journal import Journal
from daemon.store.reanalysis import reanalyze
from daemon.store.results import StoredResult
from daemon.web.rendering import comparisons, exploring
from daemon.web.rendering.files import FILE_VIEWS, render_file
from daemon.web.rendering.messages import RenderRequest, RenderResponse
from daemon.web.templating import fragment
from processing.interpret.analysis import Examined
from processing.output.export.spectrum import spectrum_csv, spectrum_mzml
from processing.output.report.compare.spectra import ScaledSpectrum, scaled_spectrum
from processing.output.report.explorer.view import Explorer
from processing.output.report.figures import TITLES, ZOOMABLE, figures, zoomed
from processing.output.report.render import plot, result_parts

PREVIEWS = ("spectrum", "raw", "distribution")  # the first that can be drawn
IN_THE_EXPLORER = ("spectrum", "fit", "kendrick")
ZOOMS = (*ZOOMABLE, "explorer", "scaled")
KEPT_ANALYSES = 4  # each holds several copies of its trace
KEPT_EXPLORERS = 2
KEPT_SPECTRA = 8  # those of one comparison


class Views:
    """Renders stored results, and keeps its latest analyses for the next zoom."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._reanalysis = lru_cache(KEPT_ANALYSES)(self._reanalyze)
        self._explorer = lru_cache(KEPT_EXPLORERS)(self._explore)
        self._scaled = lru_cache(KEPT_SPECTRA)(self._scale)

    def render(self, request: RenderRequest) -> RenderResponse:
        """The view that was asked for, or a refusal. Raises `LookupError` for an unknown `seq`."""
        if request.view in FILE_VIEWS:
            return render_file(request, self._journal.results, self._reanalysis)
        seq = request.seqs[0]
        if request.view in ("overlay", "trend"):
            return RenderResponse(self._comparison(request).encode())
        if request.view == "section":
            return self._section(seq)
        if request.view == "preview":
            return self._preview(seq)
        if request.view == "zoom" and (traces := self._kept_traces(request)):
            return RenderResponse(msgspec.json.encode(traces))
        if request.view in ("peak", "distance", "kendrick") and (explorer := self._explorer(seq)):
            return exploring.answer(explorer, request)
        reanalysis = self._reanalysis(seq)
        if reanalysis.analysis is None:
            return RenderResponse(
                (reanalysis.caveat or "this file gave no spectrum").encode(), "gone"
            )
        if request.view == "csv":
            return RenderResponse(spectrum_csv(reanalysis.analysis).encode())
        if request.view == "mzml":
            return RenderResponse(spectrum_mzml(reanalysis.analysis))
        if request.figure not in ZOOMS:
            return RenderResponse(f"figure must be one of {', '.join(ZOOMS)}".encode(), "invalid")
        traces = zoomed(reanalysis.analysis, request.figure, request.low, request.high)
        return RenderResponse(msgspec.json.encode(traces))

    def _stored(self, seq: int) -> StoredResult:
        stored = self._journal.results.get(seq)
        if stored is None:
            raise LookupError(f"there is no result {seq}")
        return stored

    def _reanalyze(self, seq: int) -> Examined:
        return reanalyze(self._journal, self._stored(seq))

    def _explore(self, seq: int) -> Explorer | None:
        found = self._reanalysis(seq)
        return Explorer(found.analysis, found.result.source) if found.analysis else None

    def _scale(self, seq: int) -> ScaledSpectrum | None:
        analysis = self._reanalysis(seq).analysis
        return scaled_spectrum(analysis) if analysis else None

    def _kept_traces(self, request: RenderRequest) -> list[dict[str, list[float]]] | None:
        if request.figure == "explorer" and (explorer := self._explorer(request.seqs[0])):
            return explorer.traces(request.low, request.high)
        if request.figure == "scaled" and (scaled := self._scaled(request.seqs[0])):
            return [scaled.points(request.low, request.high)]
        return None

    def _section(self, seq: int) -> RenderResponse:
        found, explorer = self._reanalysis(seq), self._explorer(seq)
        others = [name for name in TITLES if name not in IN_THE_EXPLORER]
        parts = result_parts(
            found.result,
            figures(found.result, found.analysis, only=others),
            f"/results/{seq}/zoom" if explorer else None,
            found.caveat,
            exploring.explorer_html(explorer, seq) if explorer else None,
            heading="h1",
        )
        return RenderResponse(msgspec.json.encode(parts, enc_hook=str.__str__))

    def _preview(self, seq: int) -> RenderResponse:
        found = self._reanalysis(seq)
        drawn = figures(found.result, found.analysis, only=PREVIEWS)
        name = next((each for each in PREVIEWS if each in drawn), None)
        zoom_url = f"/results/{seq}/zoom" if found.analysis else None
        shown = plot(name, drawn[name], zoom_url) if name else None
        return RenderResponse(fragment("drawing", shown, found.caveat).encode())

    def _comparison(self, request: RenderRequest) -> str:
        seqs = request.seqs
        stored = [self._stored(seq) for seq in seqs]
        results = [each.dated for each in stored]
        if request.view == "trend":
            rejected = {each.seq for each in stored if each.review == "rejected"}
            return comparisons.trend_html(results, rejected, request.figure, request.column)
        if request.figure == "spectrum":
            return comparisons.spectra_html(results, [self._scaled(seq) for seq in seqs])
        curves = [comparisons.distribution_curve(self._reanalysis(seq)) for seq in seqs]
        return comparisons.distributions_html(results, curves)
