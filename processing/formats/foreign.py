"""Formats that are recognised only in order to say what to export in their place."""

from processing.formats.acquisition import Acquisition
from processing.formats.xml.stream import root_name
from processing.model.decoding import decode

VENDOR_SUFFIXES = {
    ".baf": "Bruker BAF data",
    ".cdf": "netCDF (ANDI-MS) data",
    ".lcd": "Shimadzu LabSolutions data",
    ".raw": "Thermo or Waters raw data",
    ".t2d": "Sciex T2D data",
    ".tas": "JEOL data",
    ".tsf": "Bruker timsTOF data",
    ".trc": "a binary LeCroy trace",
    ".wfm": "a binary Tektronix waveform",
    ".wiff": "Sciex WIFF data",
}
XML_ROOTS = {
    "mzData": "mzData",
    "spectrum": "Ciphergen XML",
    "pklist": "a flexAnalysis peak list in XML",
}
SIGNATURES = {
    b"PK\x03\x04": "a zip archive or a spreadsheet (unpack it, or save it as CSV)",
    b"\xd0\xcf\x11\xe0": "an OLE file, such as Data Explorer data or an old spreadsheet",
    b"\x89HDF": "HDF5 data, such as mz5 or mzMLb",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
CONTROL_CHARACTERS = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1A))]
HEAD_BYTES = 1 << 16


def is_binary(text: str) -> bool:
    """Whether the start of a decoded file holds control characters that no text export has."""
    head = text[:HEAD_BYTES]
    return any(each in head for each in CONTROL_CHARACTERS)


def foreign_kind(acquisition: Acquisition) -> str | None:
    """What the file is, unless it may be text."""
    head = acquisition.data[:HEAD_BYTES]
    if signed := next((kind for start, kind in SIGNATURES.items() if head.startswith(start)), None):
        return signed
    if head.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"<?", b"<!")) or root_name(head) in XML_ROOTS:
        root = root_name(head) or "?"
        return XML_ROOTS.get(root, f"XML of an unknown kind (<{root}>)")
    if head and not head.strip(b"\0"):
        return "a file of zero bytes, perhaps an unfinished copy"
    if is_binary(decode(head)):
        return VENDOR_SUFFIXES.get(
            acquisition.location.suffix.lower(), "a binary file of unknown format"
        )
    return None
