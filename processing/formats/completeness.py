"""Judge from its bytes whether a file has been written to its end."""

import re
from enum import Enum, auto
from pathlib import PurePath

import numpy as np

from processing.errors import IncompleteError, UnreadableError
from processing.formats.acquisition import Acquisition, is_bruker_data
from processing.formats.bruker import require_complete
from processing.formats.compressed import inflate, is_gzip
from processing.formats.discovery import XML_SUFFIXES
from processing.formats.xml.stream import root_name

SUSPECT_ZEROS = 1024  # samples at the end; the smallest block that is written at once
DENSE_SAMPLES = 256


def proves_its_end(name: str) -> bool:
    """Whether a file of this name is worth reading before it has been quiet for a while."""
    return is_bruker_data(name) or PurePath(name).suffix.lower() in (*XML_SUFFIXES, ".gz")


class Completeness(Enum):
    """What the bytes of a file say about whether it has been written to its end."""

    COMPLETE = auto()  # the content proves it
    UNKNOWN = auto()  # only a quiet time can tell
    LOOKS_TRUNCATED = auto()  # the same, but it looks cut off
    SHORT = auto()  # the content disproves it


def judge_completeness(acquisition: Acquisition) -> Completeness:
    """Judge by a Bruker header's length, gzip's trailer, XML's closing tag or the last line end."""
    if is_bruker_data(acquisition.location.name):
        return _bruker(acquisition)
    if is_gzip(acquisition.data):
        return _gzip(acquisition.data)
    tail = acquisition.data[-256:]
    if root := root_name(acquisition.data):
        ended = re.search(rf"</([\w.-]+:)?{re.escape(root)}\s*>".encode(), tail.replace(b"\0", b""))
        return Completeness.COMPLETE if ended else Completeness.SHORT
    if not tail.strip(b"\0"):
        return Completeness.SHORT  # empty, or sized in advance
    return (
        Completeness.UNKNOWN
        if tail.rstrip(b"\0\x1a")[-1:] in b"\r\n"
        else Completeness.LOOKS_TRUNCATED
    )


def _gzip(data: bytes) -> Completeness:
    try:
        for _ in inflate(data):
            pass
    except IncompleteError:
        return Completeness.SHORT
    except UnreadableError:
        return Completeness.LOOKS_TRUNCATED
    return Completeness.COMPLETE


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
