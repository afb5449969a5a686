"""The zip container, which archives and workbooks share. Nothing is ever unpacked to disk."""

import io
import struct
import zipfile
import zlib
from typing import IO

from processing.errors import IncompleteError, UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.format import Completeness

MEMBER_SIGNATURE, END_SIGNATURE = b"PK\x03\x04", b"PK\x05\x06"
END_RECORD_BYTES, MAX_COMMENT_BYTES = 22, 0xFFFF
# zipfile cannot bound what its other methods expand to.
METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
ENCRYPTED_FLAG = 0x1
CUT_OFF = "it is cut off before its end; copy it again"
# What zipfile raises for a damaged archive.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, struct.error),
    *(EOFError, NotImplementedError, OverflowError, ValueError),
)


def is_zip(head: bytes) -> bool:
    """Whether the bytes begin as a zip file does, an empty one included."""
    return head.startswith((MEMBER_SIGNATURE, END_SIGNATURE))


def first_member_name(head: bytes) -> bytes:
    """The name in the first header of a zip file; empty if there is none."""
    length = int.from_bytes(head[26:28], "little")
    return head[30 : 30 + length] if head.startswith(MEMBER_SIGNATURE) else b""


def by_end_record(acquisition: Acquisition) -> Completeness:
    """A zip file ends in a record that is written last."""
    return Completeness.COMPLETE if _has_ended(acquisition.data) else Completeness.SHORT


def open_zip(source: bytes | IO[bytes]) -> zipfile.ZipFile:
    """The archive in these bytes. Raises UnreadableError if its directory cannot be read."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
    except DAMAGE as error:
        if isinstance(source, bytes) and not _has_ended(source):
            raise IncompleteError(CUT_OFF) from error
        raise UnreadableError(f"its zip directory is damaged ({error}); copy it again") from error
    if min((each.header_offset for each in archive.infolist()), default=0) > 0:
        raise IncompleteError(CUT_OFF)  # this is the directory of a zip file within it
    return archive


def open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    """A member as a file. Raises UnreadableError if it is packed in a way that is not read."""
    if member.flag_bits & ENCRYPTED_FLAG:
        raise UnreadableError("it is encrypted; pack it without a password")
    if member.compress_type not in METHODS:
        method = zipfile.compressor_names.get(member.compress_type, member.compress_type)  # type: ignore[attr-defined]
        raise UnreadableError(f"its compression, {method}, is not read; pack it with deflate")
    return archive.open(member)


def read_member(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, length: int | None = None
) -> bytes:
    """The first `length` bytes of a member, or all that it declares, checked by their CRC."""
    try:
        with open_member(archive, member) as file:
            return file.read(member.file_size + 1 if length is None else length)
    except DAMAGE as error:
        raise UnreadableError(f"it is damaged ({error}); pack it again") from error


def _has_ended(data: bytes) -> bool:
    start = data.rfind(END_SIGNATURE, -END_RECORD_BYTES - MAX_COMMENT_BYTES)
    record = data[start : start + END_RECORD_BYTES]
    if start < 0 or len(record) < END_RECORD_BYTES:
        return False
    # The end record of a member that is itself a zip file gives the directory another place.
    size, offset, comment = struct.unpack("<IIH", record[12:])
    is_zip64 = data.startswith(b"PK\x06\x07", max(start - 20, 0))
    return (size + offset == start or is_zip64) and start + len(record) + comment <= len(data)
