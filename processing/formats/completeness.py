"""Judge from its bytes whether a file has been written to its end."""

from pathlib import PurePath

from processing.errors import IncompleteError, UnreadableError
from processing.formats.acquisition import Acquisition, is_bruker_data
from processing.formats.compressed import inflate, is_gzip
from processing.formats.format import Completeness, by_last_line
from processing.formats.registry import FORMATS, recognise
from processing.formats.xml.stream import by_closing_tag, root_name
from processing.formats.zipped import by_end_record, is_zip

MARKED_SUFFIXES = {".gz", *(suffix for each in FORMATS for suffix in each.suffixes)}


def proves_its_end(name: str) -> bool:
    """Whether a file of this name is worth reading before it has been quiet for a while."""
    return is_bruker_data(name) or PurePath(name).suffix.lower() in MARKED_SUFFIXES


def judge_completeness(acquisition: Acquisition) -> Completeness:
    """Judge by the format's own mark or declared length, or else by the last line end."""
    if found := recognise(acquisition.location.name, acquisition.data):
        return found.completeness(acquisition)
    if is_gzip(acquisition.data):
        return _gzip(acquisition.data)
    if is_zip(acquisition.data):
        return by_end_record(acquisition)
    return by_closing_tag(acquisition) if root_name(acquisition.data) else by_last_line(acquisition)


def _gzip(data: bytes) -> Completeness:
    try:
        for _ in inflate(data):
            pass
    except IncompleteError:
        return Completeness.SHORT
    except UnreadableError:
        return Completeness.LOOKS_TRUNCATED
    return Completeness.COMPLETE
