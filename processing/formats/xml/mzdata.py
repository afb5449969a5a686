"""mzData 1.05. Terms are matched by name, since writers fill in the accessions at will."""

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
from processing.model.spectrum import Metadata, Polarity, Spectrum
from processing.numerics.arrays import Floats

POLARITIES: dict[str, Polarity] = {**POLARITY_SIGNS, "positive": "positive", "negative": "negative"}
CODING = {"precision": ("32", "64"), "endian": ("little", "big"), "length": None}


def read_mzdata(acquisition: Acquisition, method: Method) -> Reading:
    """Each MS1 spectrum of an mzData file. A damaged one gives an error in its place."""
    metadata, analyser, is_picked, usable, skipped = Metadata(), None, False, 0, 0
    for element in walk(acquisition.data, {"description", "spectrum"}):
        if element.tag == "description":
            metadata = _origin(element)
            analysers = (each.get("value", "") for each in element.iterfind(".//analyzer/cvParam"))
            analyser = named_analyser("\n".join(analysers))
            is_picked = "centroid" in _term(element.find("dataProcessing"), "peakprocessing")
        elif _attribute(element, "spectrumInstrument", "msLevel") not in ("", "0", "1"):
            skipped += 1
        else:
            usable += 1
            try:
                yield replace(_spectrum(element, metadata, is_picked), analyser=analyser)
            except UnreadableError as error:
                yield UnreadableError(f"spectrum {element.get('id', usable)}: {error}")
    if not usable:
        raise UnreadableError(f"it holds no MS1 spectrum{', only MS/MS scans' if skipped else ''}")


def _origin(description: Element) -> Metadata:
    found = describe_origin([description.findtext("admin/sourceFile/pathToFile", "")])
    sample = description.findtext("admin/sampleName", "").strip()
    return replace(found, sample=sample or found.sample)


def _spectrum(element: Element, metadata: Metadata, is_picked: bool) -> Spectrum:
    mz, intensity = _array(element, "mzArrayBinary"), _array(element, "intenArrayBinary")
    require_pair(mz, intensity, None)
    kind = _attribute(element, "acqSpecification", "spectrumType")
    is_list = kind == "discrete" if kind else is_picked
    polarity = POLARITIES.get(_term(element, "polarity"))
    return Spectrum(
        mz, intensity, metadata=replace(metadata, polarity=polarity), centroided=is_list or None
    )


def _array(spectrum: Element, name: str) -> Floats:
    data = spectrum.find(f".//{name}/data")
    if data is None:
        raise UnreadableError("it lacks an m/z or an intensity array")
    require_known_coding(data, CODING)
    if not {"precision", "endian"} <= data.attrib.keys():
        raise UnreadableError("an array does not state its precision and byte order")
    declared = whole_number(data.get("length"), "length")
    require_points_within_limit(declared or 0)
    dtype = float_type(data.get("precision"), ">" if data.get("endian") == "big" else "<")
    values = to_floats(decode_bytes(data.text, False, declared), dtype)
    if declared not in (None, len(values)):
        raise UnreadableError(f"an array has {len(values)} values where {declared} are declared")
    return values


def _attribute(spectrum: Element, tag: str, name: str) -> str:
    return next((each.get(name, "").strip() for each in spectrum.iter(tag)), "")


def _term(parent: Element | None, name: str) -> str:
    """The value of the first term of this name below `parent`, in lower case."""
    terms = () if parent is None else parent.iter("cvParam")
    values = (each.get("value", "") for each in terms if each.get("name", "").lower() == name)
    return next(values, "").strip().lower()
