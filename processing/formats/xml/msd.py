"""mMass documents: the profile, or the peak list if there is none."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.xml.binary import (
    decode_bytes,
    float_type,
    require_known_coding,
    require_pair,
    to_floats,
)
from processing.formats.xml.stream import walk, whole_number
from processing.model.limits import require_points_within_limit
from processing.model.method import Method
from processing.model.spectrum import Metadata, Polarity, Spectrum
from processing.numerics.arrays import Floats

POLARITIES: dict[str, Polarity] = {"1": "positive", "-1": "negative"}
CODING = {
    "precision": ("32", "64"),
    "endian": ("little", "big"),
    "compression": ("zlib", "gz", "none", "None", ""),
}


def read_msd(acquisition: Acquisition, method: Method) -> Iterator[Spectrum]:
    """The profile of an mMass document, or its peak list if it has no profile."""
    profile = peaks = None
    metadata = Metadata()
    for element in walk(acquisition.data, {"spectrum", "peaklist"}):
        if element.tag == "peaklist":
            peaks = _peaks(element)
            continue
        if (whole_number(element.get("msLevel"), "msLevel") or 1) > 1:
            raise UnreadableError("it holds no MS1 spectrum, only an MS/MS scan")
        metadata = Metadata(polarity=POLARITIES.get(element.get("polarity", "")))
        declared = whole_number(element.get("points"), "points")
        require_points_within_limit(declared or 0)
        mz, intensity = (_decode(element.find(name), declared) for name in ("mzArray", "intArray"))
        require_pair(mz, intensity, declared)
        profile = (mz, intensity) if len(mz) else None
    if profile:
        yield Spectrum(*profile, metadata=metadata)
    elif peaks:
        yield Spectrum(*peaks, metadata=metadata, centroided=True)
    else:
        raise UnreadableError("it holds neither a spectrum nor a peak list")


def _decode(array: Element | None, declared: int | None) -> Floats:
    if array is None:
        return np.empty(0)
    require_known_coding(array, CODING)
    raw = decode_bytes(array.text, array.get("compression") in ("zlib", "gz"), declared)
    return to_floats(
        raw, float_type(array.get("precision"), ">" if array.get("endian") == "big" else "<")
    )


def _peaks(peaklist: Element) -> tuple[Floats, Floats] | None:
    try:
        rows = [
            (
                float(peak.get("mz", "")),
                float(peak.get("intensity", "")) - float(peak.get("baseline") or 0),
            )
            for peak in peaklist.iter("peak")
        ]
    except ValueError as error:
        raise UnreadableError(f"a peak in its list is damaged: {error}") from error
    if not rows:
        return None
    mz, intensity = np.array(rows).T
    require_pair(mz, intensity, None)
    return mz, intensity
