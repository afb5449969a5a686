"""The formats, which are recognised by content. A new one is a file and a line of `FORMATS`.

gzip and zip are no formats but wrappings around any of them.
"""

import io
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import IO

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition, is_bruker_data
from processing.formats.archive import Archive, Choice, holds_exports
from processing.formats.bruker import BRUKER
from processing.formats.compressed import inflate, inflate_start, is_gzip
from processing.formats.counting import counted_first
from processing.formats.data_analysis import DATA_ANALYSIS
from processing.formats.foreign import VENDOR_SUFFIXES, foreign_kind
from processing.formats.format import HEAD_BYTES, Format, Reading
from processing.formats.jcamp.reader import JCAMP
from processing.formats.names import is_plate_sheet, suffix_of
from processing.formats.resemblance import resembles_export
from processing.formats.tabular.reader import read_text
from processing.formats.workbook import WORKBOOK
from processing.formats.xml.msd import read_msd
from processing.formats.xml.mzdata import read_mzdata
from processing.formats.xml.mzml import read_mzml
from processing.formats.xml.mzxml import read_mzxml
from processing.formats.xml.peaklist import read_peaklist
from processing.formats.xml.stream import xml_format
from processing.formats.zipped import is_zip
from processing.model.method import Method
from processing.model.spectrum import Metadata

# The first that recognises a file reads it.
FORMATS = (
    BRUKER,
    xml_format("mzml", ("mzML", "indexedmzML"), read_mzml, (".mzml", ".imzml")),
    xml_format("mzxml", ("mzXML", "msRun"), read_mzxml, (".mzxml",), element="scan"),
    xml_format("mzdata", ("mzData",), read_mzdata, (".mzdata",)),
    xml_format("msd", ("mSD",), read_msd, (".msd",)),
    xml_format("flexanalysis", ("pklist",), read_peaklist, element="pklist"),
    JCAMP,
    DATA_ANALYSIS,
    WORKBOOK,
)
TEXT = Format("text", lambda name, head: True, read_text)
# Files named like this are meant as data, so one that cannot be read is worth an error.
EXPORT_SUFFIXES = {
    *(suffix for each in FORMATS for suffix in each.suffixes),
    *VENDOR_SUFFIXES,
    *(".mgf", ".msp"),
    *(".7z", ".rar", ".tar", ".tgz"),  # what they hold cannot be seen
}
MAX_INNER_BYTES = 1 << 26  # of a workbook in an archive that is looked into before it is tried


def recognise(name: str, data: bytes) -> Format | None:
    """The format of a file with this name and these first bytes; None for plain text or others."""
    head = data[:HEAD_BYTES]
    return next((each for each in FORMATS if each.recognises(name, head)), None)


def is_named_as_export(name: str) -> bool:
    """Whether the name alone says that a file is meant as a spectrum."""
    return suffix_of(name) in EXPORT_SUFFIXES


def is_export(name: str, file: IO[bytes], in_archive: bool = False) -> bool:
    """Whether an open file is meant as a spectrum, going by its content."""
    head = file.read(HEAD_BYTES)
    if is_gzip(head):
        head = inflate_start(head, HEAD_BYTES)
        return bool(recognise(name, head)) or is_zip(head) or resembles_export(name, head)
    if found := recognise(name, head):
        if in_archive and is_zip(head):  # each seek in a member would unpack it anew
            file = io.BytesIO(head + file.read(MAX_INNER_BYTES))
        file.seek(0)
        return found.is_export(name, file)
    if is_zip(head):
        return in_archive or holds_exports(file, MEMBER_CHOICE)
    is_unwritten = suffix_of(name) in (".zip", ".xlsx") and not head.strip(b"\0")
    return (is_unwritten and not is_plate_sheet(name)) or resembles_export(name, head)


MEMBER_CHOICE = Choice(is_named_as_export, lambda name, file: is_export(name, file, True))


def open_acquisition(
    acquisition: Acquisition,
    method: Method,
    method_for_member: Callable[[Metadata], Method] | None = None,
    count_first: bool = True,
) -> tuple[str, Reading]:
    """The name of the format, and its spectra.

    The members of an archive are read by `method_for_member`, or else by `method` too. With
    `count_first`, a file that holds too many spectra is refused before its first is given.
    """
    name = acquisition.location.name
    if is_gzip(acquisition.data) and not is_bruker_data(name):
        acquisition = replace(acquisition, data=b"".join(inflate(acquisition.data)))

    def read_member(member: Acquisition, about: Metadata) -> Reading:
        return _format_of(member).read(
            member, method_for_member(about) if method_for_member else method
        )

    if is_zip(acquisition.data) and not recognise(name, acquisition.data):
        archive = Archive(acquisition, MEMBER_CHOICE)
        label, read, most = "zip", partial(archive.read, read_member), archive.most_spectra
    else:
        found = _format_of(acquisition)
        label, read = found.name, partial(found.read, acquisition, method)
        most = found.most_spectra(acquisition.data)
    return label, counted_first(read, most) if count_first else read()


def _format_of(acquisition: Acquisition) -> Format:
    if found := recognise(acquisition.location.name, acquisition.data):
        return found
    if is_zip(acquisition.data):
        raise UnreadableError("it is an archive within an archive; unpack the outer one")
    if kind := foreign_kind(acquisition):
        raise UnreadableError(
            f"it is {kind}, which is not read; export the spectrum as mzML, "
            "mzXML or two-column text"
        )
    return TEXT
