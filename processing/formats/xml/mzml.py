"""mzML 1.1. Terms are matched by accession, since their names change between versions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.analyser import named_analyser
from processing.formats.xml import numpress
from processing.formats.xml.binary import decode_bytes, require_pair, to_floats
from processing.formats.xml.origin import describe_origin
from processing.formats.xml.stream import walk, whole_number
from processing.model.limits import require_points_within_limit
from processing.model.method import Method
from processing.model.spectrum import Analyser, Polarity, Spectrum, iso_time
from processing.numerics.arrays import Floats

Terms = dict[str, Element]

MZ_ARRAY, INTENSITY_ARRAY = "MS:1000514", "MS:1000515"
MS_LEVEL, CENTROID = "MS:1000511", "MS:1000127"
FILTER_STRING = "MS:1000512"
# MSn, and spectra of light or absorption.
NOT_MS1 = {"MS:1000580", "MS:1000804", "MS:1000805", "MS:1000806"}
POLARITIES: dict[str, Polarity] = {"MS:1000130": "positive", "MS:1000129": "negative"}
NUMBER_TYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}
ZLIB = {"MS:1000574", "MS:1002746", "MS:1002747", "MS:1002748"}
NUMPRESS: dict[str, Callable[[bytes], Floats]] = {
    "MS:1002312": numpress.decode_linear,
    "MS:1002313": numpress.decode_positive_integers,
    "MS:1002314": numpress.decode_short_logged,
    "MS:1002746": numpress.decode_linear,
    "MS:1002747": numpress.decode_positive_integers,
    "MS:1002748": numpress.decode_short_logged,
}
KNOWN_COMPRESSION = {"MS:1000576", *ZLIB, *NUMPRESS}
OTHER_COMPRESSION = {
    f"MS:{number}" for number in (*range(1003088, 1003091), *range(1003780, 1003786))
}


def read_mzml(acquisition: Acquisition, method: Method) -> Iterator[Spectrum | UnreadableError]:
    """Each MS1 spectrum of an mzML file. A damaged one gives an error in its place."""
    groups: dict[str, Terms] = {}
    sources: list[tuple[str, str]] = []
    instruments: dict[str | None, str] = {}
    started_at, usable, others = None, 0, set()
    wanted = {"referenceableParamGroup", "sourceFile", "instrumentConfiguration"}
    for element in walk(acquisition.data, wanted | {"spectrum", "chromatogram"}, opening={"run"}):
        if element.tag == "referenceableParamGroup":
            groups[element.get("id", "")] = _terms(element, {})
        elif element.tag == "sourceFile":
            sources.append((element.get("id", ""), element.get("location", "")))
        elif element.tag == "instrumentConfiguration":
            instruments[element.get("id", "")] = _instrument(element, groups)
        elif element.tag == "run":
            instruments[None] = instruments.get(
                element.get("defaultInstrumentConfigurationRef"), ""
            )
            started_at = iso_time(element.get("startTimeStamp", ""))
        elif element.tag == "chromatogram":
            others.add("chromatograms")
        elif not _is_ms1(terms := _terms(element, groups), element):
            others.add("MS/MS or optical scans")
        else:
            usable += 1
            try:
                spectrum = _spectrum(element, terms, groups, sources, started_at)
                yield replace(spectrum, analyser=_analyser(element, groups, instruments))
            except UnreadableError as error:
                yield UnreadableError(f"spectrum {element.get('id', usable)!r}: {error}")
    if not usable:
        only = f", only {' and '.join(sorted(others))}" if others else ""
        raise UnreadableError(f"it holds no MS1 spectrum{only}")


def _terms(element: Element, groups: dict[str, Terms]) -> Terms:
    terms: Terms = {}
    for reference in element.findall("referenceableParamGroupRef"):
        terms |= groups.get(reference.get("ref", ""), {})
    return terms | {each.get("accession", ""): each for each in element.findall("cvParam")}


def _instrument(configuration: Element, groups: dict[str, Terms]) -> str:
    """The names of its analysers, or else of its model.

    Here names are read, since each of hundreds of models has an accession of its own.
    """
    parts = list(configuration.iter("analyzer")) or [configuration]
    return "\n".join(
        term.get("name", "") for each in parts for term in _terms(each, groups).values()
    )


def _analyser(
    spectrum: Element, groups: dict[str, Terms], instruments: dict[str | None, str]
) -> Analyser | None:
    """By the scan's filter string and its instrument, or the run's, which has the key None."""
    scan = next(spectrum.iter("scan"), spectrum)
    instrument = instruments.get(scan.get("instrumentConfigurationRef"), "")
    term = _terms(scan, groups).get(FILTER_STRING)
    return named_analyser(f"{instrument}\n{'' if term is None else term.get('value', '')}")


def _is_ms1(terms: Terms, element: Element) -> bool:
    if MS_LEVEL in terms:
        return terms[MS_LEVEL].get("value", "").strip() in ("", "1")
    return not NOT_MS1 & terms.keys() and element.find("precursorList/precursor") is None


def _spectrum(
    element: Element,
    terms: Terms,
    groups: dict[str, Terms],
    sources: list[tuple[str, str]],
    started_at: str | None,
) -> Spectrum:
    declared = whole_number(element.get("defaultArrayLength"), "defaultArrayLength")
    arrays: dict[str, Floats] = {}
    for array in element.iter("binaryDataArray"):
        about = _terms(array, groups)
        for kind in {MZ_ARRAY, INTENSITY_ARRAY} & about.keys():
            declared = whole_number(array.get("arrayLength"), "arrayLength") or declared
            require_points_within_limit(declared or 0)
            arrays[kind] = _decode(array, about, declared)
    if len(arrays) < 2:
        raise UnreadableError("it lacks an m/z or an intensity array")
    require_pair(arrays[MZ_ARRAY], arrays[INTENSITY_ARRAY], declared)

    own = [location for name, location in sources if name == element.get("sourceFileRef")]
    spot_id = element.get("spotID")
    metadata = describe_origin([element.get("id", "")], None)
    metadata = describe_origin(
        [element.get("id", "")] if metadata.spot else own or (each for _, each in sources), spot_id
    )
    polarity = next((POLARITIES[term] for term in terms if term in POLARITIES), None)
    return Spectrum(
        arrays[MZ_ARRAY],
        arrays[INTENSITY_ARRAY],
        metadata=replace(metadata, polarity=polarity, acquired_at=started_at),
        centroided=True if CENTROID in terms else None,
    )


def _decode(array: Element, about: Terms, declared: int | None) -> Floats:
    for accession, term in about.items():
        name = term.get("name", "")
        if accession.startswith("IMS:"):
            raise UnreadableError("it is imzML, with its arrays in another file; export mzML")
        if accession in OTHER_COMPRESSION or (
            "compression" in name.lower() and accession not in KNOWN_COMPRESSION
        ):
            raise UnreadableError(
                f"its compression, {name} ({accession}), is not read; export with zlib or none"
            )
    raw = decode_bytes(array.findtext("binary"), bool(ZLIB & about.keys()), declared)
    if raw and (coding := next((NUMPRESS[each] for each in about if each in NUMPRESS), None)):
        return coding(raw)
    number_type = next((NUMBER_TYPES[each] for each in about if each in NUMBER_TYPES), None)
    if number_type is None and raw:
        raise UnreadableError("an array does not say what type its numbers have")
    return to_floats(raw, number_type or "<f8")
