"""Bruker DataAnalysis `.ascii`: a line for each scan, eight fields and then the points.

    0.0864,+,ESI,ms1,-,profile,44.9381-2005.3472,292352,44.9381 0,44.9402 12,...

The fields are retention time, polarity, ion source, MS level, precursor, `profile` or `line`, the
m/z range and the number of points. Long lines may be wrapped, even within a number.
"""

import re
from collections import deque
from collections.abc import Iterator

import numpy as np

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.format import (
    POLARITY_SIGNS,
    Completeness,
    Format,
    Reading,
    by_last_line,
    require_all_points,
    require_finite,
)
from processing.model.decoding import decode_text
from processing.model.limits import require_points_within_limit
from processing.model.method import Method
from processing.model.spectrum import Metadata, Spectrum

FIELD = r"[^,\n]{0,60}"
SCAN = re.compile(
    rf"^{FIELD},(?P<polarity>{FIELD}),{FIELD}, ?ms(?P<level>\d{{0,2}}),{FIELD},(?P<kind>{FIELD}),"
    rf"{FIELD}, ?(?P<points>\d{{1,12}})(?:,|$)",
    re.MULTILINE | re.IGNORECASE | re.ASCII,
)
NUMBER = r"[-+]?[\d.]++(?:[eE][-+]?\d++)?+"
POINTS = re.compile(rf"(?:\s*+{NUMBER}[ \t]++{NUMBER}\s*+(?:,|\Z))*+", re.ASCII)
PEAK_LISTS = ("line", "centroid", "stick")


def read_data_analysis(acquisition: Acquisition, method: Method) -> Reading:
    """Each MS1 scan of the file. A damaged one gives an error in its place."""
    usable = 0
    for number, (scan, body) in enumerate(_scans(decode_text(acquisition.data)), 1):
        if scan["level"] in ("", "1"):
            usable += 1
            try:
                yield _spectrum(scan, body)
            except UnreadableError as error:
                yield type(error)(f"scan {number}: {error}")
    if not usable:
        raise UnreadableError("it holds no MS1 spectrum, only MS/MS scans")


def _scans(text: str) -> Iterator[tuple[re.Match[str], str]]:
    """The fields of each scan, and its points on one line."""
    scan = SCAN.search(text)
    while scan:
        following = SCAN.search(text, scan.end())
        body = text[scan.end() : following.start() if following else None]
        yield scan, body.replace("\n", "").rstrip(" \t,\x1a")
        scan = following


def _spectrum(scan: re.Match[str], body: str) -> Spectrum:
    declared, found = int(scan["points"]), _count(body)
    require_points_within_limit(max(declared, found))
    require_all_points(found, declared)
    if not found:
        raise UnreadableError("it has no points")
    good = POINTS.match(body)
    if (end := good.end() if good else 0) < len(body):
        raise UnreadableError(
            f"point {body.count(',', 0, end) + 1} is {body[end : end + 40].partition(',')[0]!r}, "
            "not an m/z and an intensity; export it again, with a decimal point"
        )
    if found > declared:
        raise UnreadableError(f"it has {found:,} points where {declared:,} are declared")
    try:
        values = np.array(body.replace(",", " ").split(), dtype=np.float64)
    except ValueError as error:
        raise UnreadableError(f"a point is damaged: {error}") from error
    require_finite(values)
    return Spectrum(
        values[::2].copy(),
        values[1::2].copy(),
        metadata=Metadata(polarity=POLARITY_SIGNS.get(scan["polarity"].strip())),
        centroided=scan["kind"].strip().lower() in PEAK_LISTS or None,
    )


def _count(body: str) -> int:
    return body.count(",") + 1 if body else 0


def _recognises(name: str, head: bytes) -> bool:
    return SCAN.search(decode_text(head[:2048])) is not None


def _completeness(acquisition: Acquisition) -> Completeness:
    """The last scan must have its points. Whether another will follow cannot be known."""
    last = deque(_scans(decode_text(acquisition.data)), maxlen=1)
    if any(_count(body) < int(scan["points"]) for scan, body in last):
        return Completeness.SHORT
    return by_last_line(acquisition)


DATA_ANALYSIS = Format("dataanalysis", _recognises, read_data_analysis, (".ascii",), _completeness)
