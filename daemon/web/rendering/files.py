"""Figures, PDF reports and workbooks of stored results. Their libraries load when needed."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import get_args

from daemon.store.results import Results
from daemon.store.standing import standing_in
from daemon.web.rendering.messages import FileView, RenderRequest, RenderResponse
from processing.errors import SettingsError, UnreadableError
from processing.interpret.analysis import Examined
from processing.output.publication.options import FIGURE_FORMATS, one_of

FILE_VIEWS = get_args(FileView)


def render_file(
    request: RenderRequest, results: Results, examined: Callable[[int], Examined]
) -> RenderResponse:
    """The file of one of `FILE_VIEWS`, or a refusal. `examined` analyses a result again."""
    standing_of = partial(standing_in, results)
    if request.view == "workbook":
        from processing.output.export.workbook import results_xlsx

        found = map(results.get, request.seqs)
        return RenderResponse(results_xlsx((each.result for each in found if each), standing_of))
    if request.view == "report":
        from processing.output.publication.pdf_report import report_pdf

        spots, now = map(examined, request.seqs), datetime.now().astimezone()
        return RenderResponse(report_pdf(spots, now, standing_of=standing_of))

    from processing.output.publication.figure import figure_bytes

    try:
        file_format = one_of("format", request.figure, FIGURE_FORMATS)
        spectra = [examined(seq) for seq in request.seqs]
        return RenderResponse(figure_bytes(spectra, file_format, request.options))
    except SettingsError as error:
        return RenderResponse(str(error).encode(), "invalid")
    except UnreadableError as error:
        return RenderResponse(str(error).encode(), "gone")
