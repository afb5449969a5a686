"""The formats, which are recognised by content.

A new XML format is a reader and a line of the table here; any other needs a branch in
`open_acquisition` too.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition, is_bruker_data
from processing.formats.bruker import read_bruker
from processing.formats.compressed import inflate, is_gzip
from processing.formats.foreign import foreign_kind
from processing.formats.tabular.reader import read_text
from processing.formats.xml.msd import read_msd
from processing.formats.xml.mzml import read_mzml
from processing.formats.xml.mzxml import read_mzxml
from processing.formats.xml.stream import root_name
from processing.model.method import Method
from processing.model.spectrum import Spectrum

# A reader yields an error in place of one bad spectrum, and raises one for a bad file.
Reading = Iterator[Spectrum | UnreadableError]


@dataclass(frozen=True)
class Format:
    """A file format: its name in a result, and the function that reads its spectra."""

    name: str
    read: Callable[[Acquisition, Method], Reading]


BRUKER, TEXT = Format("bruker", read_bruker), Format("text", read_text)
BY_XML_ROOT = {
    "mzML": Format("mzml", read_mzml),
    "indexedmzML": Format("mzml", read_mzml),
    "mzXML": Format("mzxml", read_mzxml),
    "msRun": Format("mzxml", read_mzxml),
    "mSD": Format("msd", read_msd),
}


def open_acquisition(acquisition: Acquisition, method: Method) -> tuple[str, Reading]:
    """The name of the format, and its spectra."""
    if is_bruker_data(acquisition.location.name):
        return BRUKER.name, BRUKER.read(acquisition, method)
    if is_gzip(acquisition.data):
        acquisition = replace(acquisition, data=b"".join(inflate(acquisition.data)))
    found = BY_XML_ROOT.get(root_name(acquisition.data) or "", TEXT)
    if found is TEXT and (kind := foreign_kind(acquisition)):
        raise UnreadableError(
            f"it is {kind}, which is not read; export the spectrum as mzML, "
            "mzXML or two-column text"
        )
    return found.name, found.read(acquisition, method)
