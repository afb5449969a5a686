"""gzip around any single-file format."""

import gzip
import io
import zlib
from collections.abc import Iterator

from processing.errors import IncompleteError, UnreadableError
from processing.model.limits import MAX_FILE_BYTES

CHUNK_BYTES = 1 << 22
# Spectra shrink by a factor of twenty at most, so more than this is refused before it costs time.
MAX_RATIO, ALWAYS_ALLOWED_BYTES = 100, 1 << 26


def is_gzip(data: bytes) -> bool:
    """Whether the bytes begin with gzip's signature."""
    return data.startswith(b"\x1f\x8b\x08")


def inflated_limit(size_bytes: int) -> int:
    """The most bytes that a compressed file of this size may expand to."""
    return min(max(MAX_RATIO * size_bytes, ALWAYS_ALLOWED_BYTES), MAX_FILE_BYTES)


def inflate(data: bytes) -> Iterator[bytes]:
    """The decompressed content in pieces. Raises UnreadableError beyond the limit for its size."""
    limit, total = inflated_limit(len(data)), 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while piece := file.read(CHUNK_BYTES):
                if (total := total + len(piece)) > limit:
                    raise UnreadableError(
                        f"it decompresses to more than {limit:,} bytes, the limit for its size"
                    )
                yield piece
    except EOFError as error:
        raise IncompleteError("its gzip stream is cut off; copy it again") from error
    except (OSError, zlib.error) as error:
        raise UnreadableError(f"its gzip stream is damaged: {error}") from error


def inflate_start(head: bytes, length: int) -> bytes:
    """Up to `length` decompressed bytes from the start of a gzip file; none if it is damaged."""
    try:
        return zlib.decompressobj(wbits=31).decompress(head, length)
    except zlib.error:
        return b""
