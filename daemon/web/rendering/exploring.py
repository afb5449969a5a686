"""The large spectrum of a result's page, and its answers. Runs in the rendering process."""

import msgspec
from markupsafe import Markup

from daemon.web.rendering.messages import RenderRequest, RenderResponse
from daemon.web.templating import page
from processing.errors import SettingsError
from processing.output.report.explorer.card import inset_figure
from processing.output.report.explorer.view import Explorer
from processing.output.report.render import embedded, plot


def explorer_html(explorer: Explorer, seq: int) -> Markup:
    """The spectrum, its inspector and the Kendrick plot, for static/explorer/ to draw."""
    opening = explorer.opening()
    return Markup(
        page(
            "explorer",
            seq=seq,
            json=embedded(opening),
            bases=explorer.bases,
            is_fitted=explorer.analysis.comparison is not None,
            has_kendrick=bool(opening["kendrick"]["peaks"]),
        )
    )


def answer(explorer: Explorer, request: RenderRequest) -> RenderResponse:
    """About a peak, the distance between two, or a Kendrick base; a refusal if that is unusable."""
    try:
        if request.view == "kendrick":
            found = explorer.kendrick(request.base, request.divisor)
            return RenderResponse(msgspec.json.encode(found))
        if request.view == "distance":
            text = page("distance", found=explorer.distance(request.low, request.high))
        else:
            card = explorer.card(request.low)
            inset = plot("isotopes", inset_figure(card, explorer.curves))
            text = page("peak", card=card, inset=inset)
    except SettingsError as error:
        return RenderResponse(str(error).encode(), "invalid")
    return RenderResponse(text.encode())
