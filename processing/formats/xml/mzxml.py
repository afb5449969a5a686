"""mzXML 2 and 3."""

from dataclasses import replace
from xml.etree.ElementTree import Element

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.analyser import named_analyser
from processing.formats.format import POLARITY_SIGNS, Reading
from processing.formats.xml.binary import (
    decode_bytes,
    float_type,
    require_known_coding,
    require_pair,
    to_floats,
)
from processing.formats.xml.origin import describe_origin
from processing.formats.xml.stream import walk, whole_number
from processing.model.limits import require_points_within_limit
from processing.model.method import Method
from processing.model.spectrum import Spectrum
from processing.numerics.arrays import Floats

CONTENTS = ("m/z-int", "m/z", "intensity")
CODING = {
    "precision": ("32", "64"),
    "byteOrder": ("network", "big", "little"),
    "compressionType": ("none", "zlib"),
    "compressedLen": None,
    "contentType": CONTENTS,
    "pairOrder": CONTENTS,
}


def read_mzxml(acquisition: Acquisition, method: Method) -> Reading:
    """Each MS1 scan of an mzXML file. A damaged one gives an error in its place."""
    parents: list[str] = []
    centroided, instrument, usable, skipped = "", "", 0, 0
    for element in walk(acquisition.data, {"parentFile", "msInstrument", "dataProcessing", "scan"}):
        if element.tag == "parentFile":
            parents.append(element.get("fileName", ""))
        elif element.tag == "msInstrument":
            parts = (*element.iter("msModel"), *element.iter("msMassAnalyzer"))
            # The first one is that of the survey scans.
            instrument = instrument or "".join(f"{each.get('value', '')}\n" for each in parts)
        elif element.tag == "dataProcessing":
            centroided = element.get("centroided", centroided)
        elif element.get("msLevel", "1").strip() != "1":
            skipped += 1
        else:
            usable += 1
            try:
                yield _spectrum(element, parents, element.get("centroided", centroided), instrument)
            except UnreadableError as error:
                yield UnreadableError(f"scan {element.get('num', usable)}: {error}")
    if not usable:
        raise UnreadableError(f"it holds no MS1 spectrum{', only MS/MS scans' if skipped else ''}")


def _spectrum(scan: Element, parents: list[str], centroided: str, instrument: str) -> Spectrum:
    declared = whole_number(scan.get("peaksCount"), "peaksCount")
    require_points_within_limit(declared or 0)
    arrays = {
        peaks.get("contentType") or peaks.get("pairOrder") or "m/z-int": peaks
        for peaks in scan.findall("peaks")
    }
    if "m/z-int" in arrays:
        pairs = _decode(arrays["m/z-int"], declared and 2 * declared)
        mz, intensity = pairs[::2].copy(), pairs[1::2].copy()
    elif {"m/z", "intensity"} <= arrays.keys():
        mz, intensity = _decode(arrays["m/z"], declared), _decode(arrays["intensity"], declared)
    else:
        raise UnreadableError("it holds no m/z and intensity values")
    require_pair(mz, intensity, declared)
    maldi = scan.find("maldi")
    metadata = describe_origin(parents, None if maldi is None else maldi.get("spotID"))
    return Spectrum(
        mz,
        intensity,
        metadata=replace(metadata, polarity=POLARITY_SIGNS.get(scan.get("polarity", ""))),
        centroided={"1": True, "true": True, "0": False, "false": False}.get(centroided),
        analyser=named_analyser(instrument + scan.get("filterLine", "")),
    )


def _decode(peaks: Element, values: int | None) -> Floats:
    require_known_coding(peaks, CODING)
    raw = decode_bytes(peaks.text, peaks.get("compressionType") == "zlib", values)
    return to_floats(
        raw, float_type(peaks.get("precision"), "<" if peaks.get("byteOrder") == "little" else ">")
    )
