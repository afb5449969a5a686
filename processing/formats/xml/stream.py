"""Walk an XML document element by element, so that only one spectrum is in memory at a time."""

import re
from collections.abc import Callable, Collection, Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from processing.errors import IncompleteError, UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.format import Completeness, Format, Reading
from processing.model.decoding import decode, decode_text
from processing.model.method import Method

CHUNK_BYTES = 1 << 18
MAX_DEPTH = 64
PROLOGUE_BYTES = 1 << 14  # within which the outermost element begins
ROOT = re.compile(
    r"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*)*+<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?([A-Za-z][\w.-]*)", re.DOTALL
)
DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]{0,100}encoding=["']([\w.-]+)""")


def root_name(data: bytes) -> str | None:
    """The name of the outermost element, or None if this is not XML."""
    found = ROOT.match(decode(data[:PROLOGUE_BYTES]))
    return found[1] if found else None


def xml_format(
    name: str,
    roots: Collection[str],
    read: Callable[[Acquisition, Method], Reading],
    suffixes: tuple[str, ...] = (),
    element: str = "spectrum",
) -> Format:
    """A format that is known by its outermost element, and holds each spectrum in an `element`."""

    def most_spectra(data: bytes) -> int | None:
        is_wide = b"\0" in data[:64]  # UTF-16 or UTF-32
        return None if is_wide else sum(data.count(f"{each}{element}".encode()) for each in "<:")

    return Format(
        name,
        lambda _, head: root_name(head) in roots,
        read,
        suffixes,
        by_closing_tag,
        most_spectra=most_spectra,
    )


def by_closing_tag(acquisition: Acquisition) -> Completeness:
    """XML is complete once its outermost element is closed."""
    closing = rf"</([\w.-]+:)?{re.escape(root_name(acquisition.data) or '')}\s*>".encode()
    is_closed = re.search(closing, acquisition.data[-256:].replace(b"\0", b""))
    return Completeness.COMPLETE if is_closed else Completeness.SHORT


def walk(data: bytes, wanted: Collection[str], opening: Collection[str] = ()) -> Iterator[Element]:
    """The `wanted` elements as they end, and the `opening` ones as they begin, without namespaces.

    A wanted element is emptied once the next one is asked for.
    """
    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")
    ready: list[Element] = []
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_DEPTH:
            raise UnreadableError(f"its XML is nested more than {MAX_DEPTH} deep")
        element = builder.start(tag.rpartition(":")[2], attributes)
        if element.tag in opening:
            ready.append(Element(element.tag, attributes))

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        if (element := builder.end(tag.rpartition(":")[2])).tag in wanted:
            ready.append(element)

    def refuse_doctype(*_: object) -> None:
        raise UnreadableError(
            "it has a DOCTYPE, which no spectrum needs; XML entities are not expanded"
        )

    parser.buffer_text, parser.buffer_size = True, CHUNK_BYTES
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse_doctype
    data = _as_utf8(data).lstrip()
    for offset in range(0, len(data) + CHUNK_BYTES, CHUNK_BYTES):
        is_end, failure = offset >= len(data), None
        try:
            parser.Parse(data[offset : offset + CHUNK_BYTES], is_end)
        except expat.ExpatError as error:
            failure = UnreadableError(f"its XML is damaged: {error}")
            if is_end:
                failure = IncompleteError(
                    "it is cut off before the end of its XML; export it again"
                )
        for element in ready:
            yield element
            element.clear()
        ready.clear()
        if failure:
            raise failure


def whole_number(text: str | None, what: str) -> int | None:
    """An attribute as a whole number, or None if it is empty. `what` names it in an error."""
    if text is None or not text.strip():
        return None
    if not re.fullmatch(r"\s*[0-9]{1,30}\s*", text):
        raise UnreadableError(f"its {what} is {text[:30]!r}, not a whole number")
    return int(text)


def _as_utf8(data: bytes) -> bytes:
    """Declarations are often wrong, and only names and comments are at stake."""
    if data.isascii() and b"\0" not in data[:64]:
        return data
    try:
        declared = DECLARED_ENCODING.match(data)
        return (
            data.decode(declared[1].decode()).encode() if declared else decode_text(data).encode()
        )
    except (LookupError, ValueError):
        return decode_text(data).encode()
