"""Everything on the pages that needs a spectrum's arrays. Runs in the drawing process."""

from functools import lru_cache

import msgspec
from markupsafe import Markup

from daemon.store.journal import Journal
from daemon.store.reanalysis import Reanalysis, reanalyze
from daemon.web.orders import Delivery, Order
from daemon.web.templating import fragment
from processing.output.export.spectrum import spectrum_csv, spectrum_mzml
from processing.output.report.figures import ZOOMABLE, Figure, figures, overlay, zoomed
from processing.output.report.render import plot, result_section, result_title

KEPT_ANALYSES = 4  # each holds several copies of its trace


class Products:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._reanalysis = lru_cache(KEPT_ANALYSES)(self._reanalyze)

    def make(self, order: Order) -> Delivery:
        if order.product == "overlay":
            return self._overlay(order)
        again = self._reanalysis(order.seqs[0])
        if order.product in ("section", "preview"):
            return _drawing(again, whole=order.product == "section")
        if again.analysis is None:
            return Delivery((again.caveat or "this file gave no spectrum").encode(), "gone")
        if order.product == "csv":
            return Delivery(spectrum_csv(again.analysis).encode())
        if order.product == "mzml":
            return Delivery(spectrum_mzml(again.analysis))
        if order.figure not in ZOOMABLE:
            return Delivery(f"figure must be one of {', '.join(ZOOMABLE)}".encode(), "invalid")
        traces = zoomed(again.analysis, order.figure, order.low, order.high)
        return Delivery(msgspec.json.encode(traces))

    def _reanalyze(self, seq: int) -> Reanalysis:
        stored = self._journal.results.get(seq)
        if stored is None:
            raise LookupError(f"there is no result {seq}")
        return reanalyze(self._journal, stored)

    def _overlay(self, order: Order) -> Delivery:
        named: list[tuple[str, Figure]] = []
        left_out = []
        for seq in order.seqs:
            again = self._reanalysis(seq)
            name = f"{seq}: {result_title(again.result)}"
            if figure := figures(again.result, again.analysis).get(order.figure):
                named.append((name, figure))
            else:
                left_out.append(name)
        caveat = f"No {order.figure} to draw for {'; '.join(left_out)}." if left_out else None
        drawn = plot("overlay", overlay(named)) if named else None
        return Delivery(fragment("drawing", drawn, caveat).encode())


def _drawing(again: Reanalysis, whole: bool) -> Delivery:
    found = figures(again.result, again.analysis)
    zoom_url = f"/results/{again.result.seq}/zoom" if again.analysis else None
    drawn: Markup | None
    if whole:
        drawn = result_section(again.result, found, zoom_url)
    else:
        name = next((each for each in ("spectrum", "raw", "distribution") if each in found), None)
        drawn = plot(name, found[name], zoom_url) if name else None
    return Delivery(fragment("drawing", drawn, again.caveat).encode())
