"""Everything on the pages that needs a spectrum's arrays. Runs in the rendering process."""

from functools import lru_cache

import msgspec

from daemon.store.journal import Journal
from daemon.store.reanalysis import reanalyze
from daemon.web.rendering.files import FILE_VIEWS, render_file
from daemon.web.rendering.messages import RenderRequest, RenderResponse
from daemon.web.templating import fragment
from processing.interpret.analysis import Examined
from processing.output.export.spectrum import spectrum_csv, spectrum_mzml
from processing.output.report.distribution import number_curve, on_one_axis
from processing.output.report.figures import TITLES, ZOOMABLE, figures, overlay, zoomed
from processing.output.report.render import plot, result_parts, result_title
from processing.output.summary import summarize

PREVIEWS = ("spectrum", "raw", "distribution")  # the first that can be drawn
KEPT_ANALYSES = 4  # each holds several copies of its trace


class Views:
    """Renders stored results, and keeps its latest analyses for the next zoom."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._reanalysis = lru_cache(KEPT_ANALYSES)(self._reanalyze)

    def render(self, request: RenderRequest) -> RenderResponse:
        """The view that was asked for, or a refusal. Raises `LookupError` for an unknown `seq`."""
        if request.view in FILE_VIEWS:
            return render_file(request, self._journal.results, self._reanalysis)
        if request.view == "overlay":
            return self._overlay(request)
        reanalysis = self._reanalysis(request.seqs[0])
        if request.view in ("section", "preview"):
            return _drawing(reanalysis, whole=request.view == "section")
        if reanalysis.analysis is None:
            return RenderResponse(
                (reanalysis.caveat or "this file gave no spectrum").encode(), "gone"
            )
        if request.view == "csv":
            return RenderResponse(spectrum_csv(reanalysis.analysis).encode())
        if request.view == "mzml":
            return RenderResponse(spectrum_mzml(reanalysis.analysis))
        if request.figure not in ZOOMABLE:
            return RenderResponse(
                f"figure must be one of {', '.join(ZOOMABLE)}".encode(), "invalid"
            )
        traces = zoomed(reanalysis.analysis, request.figure, request.low, request.high)
        return RenderResponse(msgspec.json.encode(traces))

    def _reanalyze(self, seq: int) -> Examined:
        stored = self._journal.results.get(seq)
        if stored is None:
            raise LookupError(f"there is no result {seq}")
        return reanalyze(self._journal, stored)

    def _overlay(self, request: RenderRequest) -> RenderResponse:
        names, curves, found = [], [], []
        for seq in request.seqs:
            each = self._reanalysis(seq)
            names.append(f"{seq}: {result_title(each.result)}")
            if request.figure == "distribution":
                answer = (
                    summarize(each.analysis, each.result.source) if each.analysis else each.result
                )
                curves.append(number_curve(answer, each.analysis))
            else:
                own = figures(each.result, each.analysis, only=[request.figure])
                found.append(own.get(request.figure))
        pairs = list(zip(names, found or on_one_axis(curves), strict=True))
        named = [(name, figure) for name, figure in pairs if figure]
        remarks = []
        if len({curve.averages.basis for curve in curves if curve}) > 1:
            remarks.append("Not every cation is known, so all are drawn as ions, cation included.")
        if left_out := [name for name, figure in pairs if not figure]:
            remarks.append(f"No {request.figure} to draw for {'; '.join(left_out)}.")
        caveat = " ".join(remarks)
        drawn = plot("overlay", overlay(named)) if named else None
        return RenderResponse(fragment("drawing", drawn, caveat).encode())


def _drawing(reanalysis: Examined, whole: bool) -> RenderResponse:
    found = figures(reanalysis.result, reanalysis.analysis, only=TITLES if whole else PREVIEWS)
    zoom_url = f"/results/{reanalysis.result.seq}/zoom" if reanalysis.analysis else None
    if whole:
        parts = result_parts(reanalysis.result, found, zoom_url, reanalysis.caveat)
        return RenderResponse(msgspec.json.encode(parts, enc_hook=str.__str__))
    name = next((each for each in PREVIEWS if each in found), None)
    drawn = plot(name, found[name], zoom_url) if name else None
    return RenderResponse(fragment("drawing", drawn, reanalysis.caveat).encode())
