"""Refuse a file with too many spectra before any is analysed, which would take minutes."""

from collections.abc import Callable

from processing.errors import UnreadableError
from processing.formats.format import Reading
from processing.model.limits import MAX_SPECTRA, require_spectra_within_limit
from processing.model.spectrum import Spectrum

MAX_KEPT_POINTS = 4_000_000  # 64 MB; a file with more is read twice


def counted_first(read: Callable[[], Reading], most: int | None) -> Reading:
    """What `read` gives, once it is known to be within the limit. `most` is a bound, if any."""
    if most is not None and most <= MAX_SPECTRA:
        yield from read()
        return
    kept: list[Spectrum | UnreadableError] = []
    count, points, failure = 0, 0, None
    try:
        for count, each in enumerate(read(), 1):
            if count > MAX_SPECTRA:
                break
            points += len(each.mz) if isinstance(each, Spectrum) else 0
            kept.append(each)
            if _is_too_much(count, points):
                kept.clear()
    except UnreadableError as error:
        failure = error  # the spectra before it are good
    require_spectra_within_limit(count)
    if _is_too_much(count, points):
        yield from read()
        return
    yield from kept
    if failure:
        raise failure


def _is_too_much(count: int, points: int) -> bool:
    return count > 1 and points > MAX_KEPT_POINTS
