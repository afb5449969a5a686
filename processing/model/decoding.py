"""Bytes to text, for spectra, headers and settings alike."""

import codecs

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def decode_text(data: bytes) -> str:
    """The text of a file in any usual encoding, with every line ending in LF."""
    return unify_line_ends(decode(data))


def unify_line_ends(text: str) -> str:
    """The text with LF in place of CR LF and of CR."""
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def decode(data: bytes) -> str:
    """The text of a file: by its byte-order mark, else as UTF-16, UTF-8 or Windows-1252."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # UTF-16 without its mark: nearly every other byte of Western text is zero.
    even, odd = data[:512:2].count(0), data[1:512:2].count(0)
    if min(even, odd) == 0 and max(even, odd) > 0.4 * len(data[:512]):
        return data.decode("utf-16-le" if odd else "utf-16-be", errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
