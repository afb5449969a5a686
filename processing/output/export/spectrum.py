"""The processed spectrum as a file: calibrated, and without its pickup and baseline.

It keeps its equal steps of flight time. Each row then counts ions as it is, so a program that
sums the rows needs no Jacobian, and tofwatch, reading the file again, applies it exactly once.
"""

import base64
import zlib
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from processing.interpret.analysis import Analysis
from processing.model.spectrum import Metadata
from processing.model.text import printable
from processing.model.version import VERSION
from processing.numerics.arrays import Floats

PSI_MS = "https://raw.githubusercontent.com/HUPO-PSI/psi-ms-CV/master/psi-ms.obo"
TERMS = {
    "MS1 spectrum": "MS:1000579",
    "ms level": "MS:1000511",
    "centroid spectrum": "MS:1000127",
    "profile spectrum": "MS:1000128",
    "positive scan": "MS:1000130",
    "negative scan": "MS:1000129",
    "custom unreleased software tool": "MS:1000799",
    "instrument model": "MS:1000031",
    "Conversion to mzML": "MS:1000544",
    "baseline reduction": "MS:1000593",
    "64-bit float": "MS:1000523",
    "zlib compression": "MS:1000574",
    "m/z array": "MS:1000514",
    "intensity array": "MS:1000515",
    "m/z": "MS:1000040",
    "number of detector counts": "MS:1000131",
}


def spectrum_csv(analysis: Analysis) -> str:
    """The processed spectrum as CSV, with the columns mz and intensity."""
    mz, counts = _processed(analysis)
    rows = (f"{x:.6f},{y:.7g}\r\n" for x, y in zip(mz.tolist(), counts.tolist(), strict=True))
    return "mz,intensity\r\n" + "".join(rows)


def spectrum_mzml(analysis: Analysis) -> bytes:
    """The processed spectrum as mzML 1.1, with no index."""
    about, is_list = analysis.spectrum.metadata, analysis.trace.is_peak_list
    root = Element("mzML", xmlns="http://psi.hupo.org/ms/mzml", version="1.1.0")
    _only(root, "cv", id="MS", fullName="PSI Mass Spectrometry Ontology", URI=PSI_MS)
    _term(SubElement(SubElement(root, "fileDescription"), "fileContent"), "MS1 spectrum")
    if about.sample:
        _only(root, "sample", id="sample", name=printable(about.sample))
    software = _only(root, "software", id="tofwatch", version=VERSION)
    _term(software, "custom unreleased software tool", "tofwatch")
    _term(_only(root, "instrumentConfiguration", id="instrument"), "instrument model")
    processing = _only(root, "dataProcessing", id="processed")
    steps = SubElement(processing, "processingMethod", order="0", softwareRef="tofwatch")
    _term(steps, "Conversion to mzML")
    if analysis.baseline.any():
        _term(steps, "baseline reduction")

    run = SubElement(root, "run", id="run", defaultInstrumentConfigurationRef="instrument")
    if about.sample:
        run.set("sampleRef", "sample")
    if about.acquired_at:
        run.set("startTimeStamp", about.acquired_at)
    spectra = SubElement(run, "spectrumList", count="1", defaultDataProcessingRef="processed")
    _spectrum(spectra, *_processed(analysis), about, is_list)
    indent(root)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _processed(analysis: Analysis) -> tuple[Floats, Floats]:
    trace = analysis.trace
    return trace.listed or (trace.mz, trace.counts - analysis.baseline)


def _spectrum(parent: Element, mz: Floats, counts: Floats, about: Metadata, is_list: bool) -> None:
    spectrum = SubElement(
        parent, "spectrum", index="0", id="scan=1", defaultArrayLength=str(len(mz))
    )
    if about.spot:
        spectrum.set("spotID", printable(about.spot))
    _term(spectrum, "MS1 spectrum")
    _term(spectrum, "ms level", "1")
    _term(spectrum, "centroid spectrum" if is_list else "profile spectrum")
    if about.polarity:
        _term(spectrum, f"{about.polarity} scan")
    arrays = SubElement(spectrum, "binaryDataArrayList", count="2")
    _array(arrays, mz, "m/z array", "m/z")
    _array(arrays, counts, "intensity array", "number of detector counts")


def _array(parent: Element, values: Floats, kind: str, unit: str) -> None:
    text = base64.b64encode(zlib.compress(values.astype("<f8").tobytes())).decode()
    array = SubElement(parent, "binaryDataArray", encodedLength=str(len(text)))
    _term(array, "64-bit float")
    _term(array, "zlib compression")
    _term(array, kind).attrib |= {"unitCvRef": "MS", "unitAccession": TERMS[unit], "unitName": unit}
    SubElement(array, "binary").text = text


def _only(parent: Element, tag: str, **attributes: str) -> Element:
    """The one member of a new list."""
    return SubElement(SubElement(parent, f"{tag}List", count="1"), tag, attributes)


def _term(parent: Element, name: str, value: str = "") -> Element:
    return SubElement(parent, "cvParam", cvRef="MS", accession=TERMS[name], name=name, value=value)
