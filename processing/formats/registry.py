"""The table of formats. A new format is one reader and one line here."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition, is_bruker_data
from processing.formats.bruker import read_bruker
from processing.formats.text import read_text
from processing.method import Method
from processing.spectrum import Spectrum


@dataclass(frozen=True)
class Format:
    name: str
    recognises: Callable[[Acquisition], bool]
    read: Callable[[Acquisition, Method], Iterator[Spectrum]]


def _refuse_xml(acquisition: Acquisition, method: Method) -> Iterator[Spectrum]:
    raise UnreadableError(
        "XML formats such as mzML and mzXML are not read; export the spectrum as two-column text"
    )


FORMATS = (
    Format("bruker", lambda acquisition: is_bruker_data(acquisition.location.name), read_bruker),
    Format("xml", lambda acquisition: b"<?xml" in acquisition.data[:16], _refuse_xml),
    Format("text", lambda acquisition: True, read_text),
)


def detect_format(acquisition: Acquisition) -> Format:
    return next(each for each in FORMATS if each.recognises(acquisition))
