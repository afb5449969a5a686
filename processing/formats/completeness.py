"""Judge from its bytes whether a file has been written to its end."""

from enum import Enum, auto

import numpy as np

from processing.errors import IncompleteError, UnreadableError
from processing.formats.acquisition import Acquisition, is_bruker_data
from processing.formats.bruker import require_complete

SUSPECT_ZEROS = 1024  # samples at the end; the smallest block that is written at once
DENSE_SAMPLES = 256


class Completeness(Enum):
    COMPLETE = auto()  # the content proves it
    UNKNOWN = auto()  # only a quiet time can tell
    DOUBTFUL = auto()  # the same, but it looks cut off
    SHORT = auto()  # the content disproves it


def judge_completeness(acquisition: Acquisition) -> Completeness:
    if is_bruker_data(acquisition.location.name):
        return _bruker(acquisition)
    tail = acquisition.data[-64:]
    if not tail.strip(b"\0"):
        return Completeness.SHORT  # empty, or sized in advance
    return (
        Completeness.UNKNOWN if tail.rstrip(b"\0\x1a")[-1:] in b"\r\n>" else Completeness.DOUBTFUL
    )


def _bruker(acquisition: Acquisition) -> Completeness:
    try:
        parameters = require_complete(acquisition)
        order = ">" if parameters.number("BYTORDA", 0) == 1 else "<"
        promised_top = parameters.number("YMAX_a", 0)
    except IncompleteError:
        return Completeness.SHORT
    except UnreadableError:
        return Completeness.UNKNOWN
    samples = np.frombuffer(acquisition.data, f"{order}i4")
    if samples[-SUSPECT_ZEROS:].any() or not samples.any():
        return Completeness.COMPLETE
    # Windows sizes a copy first and fills it afterwards, but a reflector trace may end in zeros
    # too.
    end = len(samples) - int(np.argmax(samples[::-1] != 0))
    stops_abruptly = np.count_nonzero(samples[:end][-DENSE_SAMPLES:]) > 0.7 * DENSE_SAMPLES
    return (
        Completeness.SHORT
        if stops_abruptly or samples.max() < promised_top
        else Completeness.UNKNOWN
    )
