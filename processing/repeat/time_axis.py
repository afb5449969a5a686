"""Recognise an axis of flight time that was read as m/z. Mass goes as the square of the time."""

from processing.errors import UnreadableError
from processing.model.method import Method
from processing.preprocess.mass_grid import mean_signal
from processing.preprocess.sampling import Trace
from processing.repeat.search import SEARCH_STEP_U, Search, find_series

NOMINAL_END_U = 10_000.0  # the scale for a squared axis, on which usual repeats can be found


def refuse_flight_time(trace: Trace, search: Search) -> None:
    """Raise if peaks in which `search` found no clear series form one on the axis' square.

    A fit would find a few of them evenly spaced, and report a polymer with wrong masses.
    """
    if search.is_conclusive:
        return
    if search.suggests_time_axis if search.rejections else _on_square(trace).is_conclusive:
        raise UnreadableError(
            "its peaks crowd together as a polymer's do in flight time; "
            'give a method with a [calibration] table, or set input.axis = "mz"'
        )


def _on_square(trace: Trace) -> Search:
    squared = Trace(NOMINAL_END_U * (trace.mz / trace.mz[-1]) ** 2, trace.counts)
    return find_series(mean_signal(squared, SEARCH_STEP_U), Method(), squared.step_at)
