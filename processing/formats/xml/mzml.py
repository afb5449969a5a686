"""mzML 1.1. Terms are matched by accession, since their names change between versions."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from xml.etree.ElementTree import Element

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.analyser import named_analyser
from processing.formats.format import Reading
from processing.formats.xml import numpress
from processing.formats.xml.binary import decode_bytes, require_pair, to_floats
from processing.formats.xml.origin import describe_origin, spot_of
from processing.formats.xml.stream import walk, whole_number
from processing.model.limits import require_points_within_limit
from processing.model.method import Method
from processing.model.spectrum import Analyser, Metadata, Polarity, Spectrum, iso_time
from processing.numerics.arrays import Floats

Terms = dict[str, Element]

MZ_ARRAY, INTENSITY_ARRAY = "MS:1000514", "MS:1000515"
MS_LEVEL, CENTROID, PROFILE = "MS:1000511", "MS:1000127", "MS:1000128"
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
NO_COMPRESSION = "MS:1000576"
# m/z, detector counts, counts a second and two shares of the base peak, which old writers list as
# terms of their own.
UNITS = {"MS:1000040", "MS:1000131", "MS:1000814", "MS:1000132", "MS:1000905"}
# Bytes that are decoded in the wrong way still give numbers, so any other term is refused.
ARRAY_TERMS = {MZ_ARRAY, INTENSITY_ARRAY, NO_COMPRESSION, *NUMBER_TYPES, *ZLIB, *NUMPRESS, *UNITS}
CODING_WORDS = re.compile(r"compress|encod|endian|numpress|predict|truncat", re.IGNORECASE)


@dataclass
class Provenance:
    """What the header says about where the spectra came from.

    `sources` are the ids and locations of the source files; converters leave ids that repeat.
    """

    sources: list[tuple[str, str]] = field(default_factory=list)
    default_source: str | None = None
    sample: str | None = None
    started_at: str | None = None

    @cached_property
    def _by_id(self) -> dict[str | None, list[str]]:
        locations: dict[str | None, list[str]] = {}
        for name, location in self.sources:
            locations.setdefault(name, []).append(location)
        return locations

    @cached_property
    def _common(self) -> Metadata:
        everywhere = [location for _, location in self.sources]
        return describe_origin(self._by_id.get(self.default_source, everywhere))

    @cached_property
    def _has_several_samples(self) -> bool:
        return len({describe_origin([each]).sample for _, each in self.sources} - {None}) > 1

    def of(self, spectrum: Element) -> Metadata:
        """By the spectrum's id or source file, else the run's. The run's sample goes before a
        folder's name, unless the spectra come from the folders of several samples."""
        own: Metadata | None = describe_origin([spectrum.get("id", "")])
        if not (own and own.spot):
            scan = next(spectrum.iter("scan"), spectrum)
            locations = self._by_id.get(spectrum.get("sourceFileRef") or scan.get("sourceFileRef"))
            own = describe_origin(locations) if locations else None
        found = own or self._common
        is_its_own = own and own.sample and self._has_several_samples
        return replace(
            found,
            sample=found.sample if is_its_own else self.sample or found.sample,
            spot=spot_of(spectrum.get("spotID")) or found.spot,
            acquired_at=self.started_at,
        )


def read_mzml(acquisition: Acquisition, method: Method) -> Reading:
    """Each MS1 spectrum of an mzML file. A damaged one gives an error in its place."""
    groups: dict[str, Terms] = {}
    samples: dict[str | None, str] = {}
    instruments: dict[str | None, str] = {}
    provenance, usable, others = Provenance(), 0, set()
    wanted = {"referenceableParamGroup", "sourceFile", "sample", "instrumentConfiguration"}
    for element in walk(acquisition.data, wanted | {"spectrum", "chromatogram"}, opening={"run"}):
        if element.tag == "referenceableParamGroup":
            groups[element.get("id", "")] = _terms(element, {})
        elif element.tag == "sourceFile":
            provenance.sources.append((element.get("id", ""), element.get("location", "")))
        elif element.tag == "sample":
            samples[element.get("id", "")] = element.get("name", "").strip()
        elif element.tag == "instrumentConfiguration":
            instruments[element.get("id", "")] = _instrument(element, groups)
        elif element.tag == "run":
            instruments[None] = instruments.get(
                element.get("defaultInstrumentConfigurationRef"), ""
            )
            provenance.started_at = iso_time(element.get("startTimeStamp", ""))
            provenance.default_source = element.get("defaultSourceFileRef")
            provenance.sample = samples.get(element.get("sampleRef")) or None
        elif element.tag == "chromatogram":
            others.add("chromatograms")
        elif not _is_ms1(terms := _terms(element, groups), element):
            others.add("MS/MS or optical scans")
        else:
            usable += 1
            try:
                spectrum = _spectrum(element, terms, groups, provenance.of(element))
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
    metadata: Metadata,
) -> Spectrum:
    declared = whole_number(element.get("defaultArrayLength"), "defaultArrayLength")
    arrays: dict[str, Floats] = {}
    for array in element.iter("binaryDataArray"):
        about = _terms(array, groups)
        for kind in {MZ_ARRAY, INTENSITY_ARRAY} & about.keys():
            declared = whole_number(array.get("arrayLength"), "arrayLength") or declared
            require_points_within_limit(declared or 0)
            _require_known_coding(array, about, groups)
            arrays[kind] = _decode(array, about, declared)
    if len(arrays) < 2:
        raise UnreadableError("it lacks an m/z or an intensity array")
    require_pair(arrays[MZ_ARRAY], arrays[INTENSITY_ARRAY], declared)
    polarity = next((POLARITIES[term] for term in terms if term in POLARITIES), None)
    return Spectrum(
        arrays[MZ_ARRAY],
        arrays[INTENSITY_ARRAY],
        metadata=replace(metadata, polarity=polarity),
        centroided=True if CENTROID in terms else False if PROFILE in terms else None,
    )


def _require_known_coding(array: Element, about: Terms, groups: dict[str, Terms]) -> None:
    if any(accession.startswith("IMS:") for accession in about):
        raise UnreadableError("it is imzML, with its arrays in another file; export mzML")
    unknown = [
        f"{term.get('name', '')} ({accession})".lstrip()
        for accession, term in about.items()
        if accession not in ARRAY_TERMS and not accession.startswith("UO:")
    ]
    unknown += filter(
        CODING_WORDS.search, (each.get("name", "") for each in array.findall("userParam"))
    )
    if unknown:
        raise UnreadableError(
            f"its compression or encoding, {unknown[0]}, is not read; export with zlib or none"
        )
    for reference in array.findall("referenceableParamGroupRef"):
        if (name := reference.get("ref", "")) not in groups:
            raise UnreadableError(f"an array is described by the group {name!r}, which is missing")
    numpress_codings = {NUMPRESS[each] for each in about if each in NUMPRESS}
    types = NUMBER_TYPES.keys() & about.keys()
    if len(numpress_codings or types) > 1 or {MZ_ARRAY, INTENSITY_ARRAY} <= about.keys():
        raise UnreadableError("the terms that describe an array contradict each other")


def _decode(array: Element, about: Terms, declared: int | None) -> Floats:
    raw = decode_bytes(array.findtext("binary"), bool(ZLIB & about.keys()), declared)
    if raw and (coding := next((NUMPRESS[each] for each in about if each in NUMPRESS), None)):
        return coding(raw)
    number_type = next((NUMBER_TYPES[each] for each in about if each in NUMBER_TYPES), None)
    if number_type is None and raw:
        raise UnreadableError("an array does not say what type its numbers have")
    return to_floats(raw, number_type or "<f8")
