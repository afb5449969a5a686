"""Formats that are recognised only in order to say what to export in their place."""

import re

from processing.formats.acquisition import Acquisition
from processing.formats.format import HEAD_BYTES
from processing.formats.xml.stream import root_name
from processing.model.decoding import decode

VENDOR_SUFFIXES = {
    ".baf": "Bruker BAF data",
    ".cdf": "netCDF (ANDI-MS) data",
    ".lcd": "Shimadzu LabSolutions data",
    ".mz5": "mz5 data",
    ".mzdb": "mzDB data",
    ".mzmlb": "mzMLb data",
    ".qgd": "Shimadzu GCMSsolution data",
    ".raw": "Thermo or Waters raw data",
    ".spc": "a binary SPC spectrum",
    ".t2d": "Sciex T2D data",
    ".tas": "JEOL data",
    ".tdf": "Bruker timsTOF data",
    ".tsf": "Bruker timsTOF data",
    ".trc": "a binary LeCroy trace",
    ".wfm": "a binary Tektronix waveform",
    ".wiff": "Sciex WIFF data",
    ".wiff2": "Sciex WIFF data",
    ".yep": "Bruker ion-trap data",
}
XML_ROOTS = {"spectrum": "Ciphergen XML"}
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
ARCHIVE = "an archive other than zip (unpack it, or pack it as .zip)"
TAR_SIGNATURE, TAR_OFFSET = b"ustar", 257
SIGNATURES = {
    OLE_SIGNATURE: "an OLE file, such as Data Explorer data or an old workbook (save it as .xlsx)",
    b"7z\xbc\xaf": ARCHIVE,
    b"Rar!\x1a": ARCHIVE,
    b"BZh91AY": ARCHIVE,
    b"\xfd7zXZ": ARCHIVE,
    b"\x28\xb5\x2f\xfd": ARCHIVE,
    b"\x89HDF": "HDF5 data, such as mz5 or mzMLb",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
CONTROL_CHARACTERS = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1A))]
CLOSING_TAG, NUMBER_AT_LINE_START = re.compile(rb"</\w|/>"), re.compile(rb"[\r\n][ \t]*\d")
JSON_START = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\[\s*)?\{\s*"')


def is_binary(text: str) -> bool:
    """Whether the start of a decoded file holds control characters that no text export has."""
    head = text[:HEAD_BYTES]
    return any(each in head for each in CONTROL_CHARACTERS)


def foreign_kind(acquisition: Acquisition) -> str | None:
    """What the file is, unless it may be text."""
    head = acquisition.data[:HEAD_BYTES]
    if signed := next((kind for start, kind in SIGNATURES.items() if head.startswith(start)), None):
        return signed
    if head.startswith(TAR_SIGNATURE, TAR_OFFSET) and b"\0" in head[:TAR_OFFSET]:
        return ARCHIVE
    if head.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"<?", b"<!")) or _is_markup(head):
        root = root_name(head) or "?"
        return XML_ROOTS.get(root, f"XML of an unknown kind (<{root}>)")
    if JSON_START.match(head) and acquisition.data[-64:].rstrip().endswith((b"}", b"]")):
        return "JSON"
    if head and not head.strip(b"\0"):
        return "a file of zero bytes, perhaps an unfinished copy"
    if is_binary(decode(head)):
        return VENDOR_SUFFIXES.get(
            acquisition.location.suffix.lower(), "a binary file of unknown format"
        )
    return None


def _is_markup(head: bytes) -> bool:
    """Whether it is XML with no declaration, and not a text table below a few tags."""
    root = root_name(head)
    if root is None or root in XML_ROOTS:
        return root is not None
    return len(CLOSING_TAG.findall(head)) > len(NUMBER_AT_LINE_START.findall(head))
