"""Arrays that are stored as base64, compressed or not."""

import binascii
import zlib
from collections.abc import Collection, Mapping
from xml.etree.ElementTree import Element

import numpy as np

from processing.errors import UnreadableError
from processing.formats.format import require_finite
from processing.model.limits import MAX_POINTS, require_points_within_limit
from processing.numerics.arrays import Floats


def decode_bytes(text: str | None, compressed: bool, max_values: int | None) -> bytes:
    """The bytes of a base64 array, inflated if `compressed` with zlib.

    `max_values` is the declared length, which bounds what may be inflated.
    """
    require_points_within_limit((max_values or 0) / 2)
    try:
        raw = binascii.a2b_base64(text or "")
    except ValueError as error:
        raise UnreadableError(f"an array is not valid base64: {error}") from error
    if not (compressed and raw):
        return raw
    inflater, limit = (
        zlib.decompressobj(),
        8 * (MAX_POINTS if max_values is None else max_values) + 64,
    )
    try:
        inflated = inflater.decompress(raw, limit)
    except zlib.error as error:
        raise UnreadableError(f"an array's compression is damaged: {error}") from error
    if not inflater.eof:
        raise UnreadableError(
            "an array is cut off, or inflates beyond its declared length or the limit"
        )
    return inflated


def to_floats(raw: bytes, dtype: str) -> Floats:
    """The values that the bytes hold in a numpy `dtype`, in double precision."""
    if len(raw) % np.dtype(dtype).itemsize:
        raise UnreadableError("an array does not hold a whole number of values")
    with np.errstate(invalid="ignore"):  # a signalling NaN is refused later, as any other
        return np.frombuffer(raw, dtype).astype(np.float64)


def float_type(precision: str | None, byte_order: str) -> str:
    """The numpy dtype for a `precision` of "32" (the default) or "64", and "<" or ">"."""
    if precision not in (None, "32", "64"):
        raise UnreadableError(f"an array has the unknown precision {precision!r}")
    return f"{byte_order}f{int(precision or 32) // 8}"


def require_known_coding(array: Element, known: Mapping[str, Collection[str] | None]) -> None:
    """Raise UnreadableError unless every attribute of an array, and its value, is a `known` one.

    None stands for any value. Bytes that are decoded in the wrong way still give numbers, so
    whatever is not known is refused.
    """
    for name, value in array.attrib.items():
        values = known.get(name, ())
        if values is not None and value not in values and ":" not in name and name != "xmlns":
            raise UnreadableError(
                f"an array is coded with {name}={value[:40]!r}, which is not read; "
                "export mzML with zlib or no compression"
            )


def require_pair(mz: Floats, intensity: Floats, declared: int | None) -> None:
    """Raise UnreadableError unless both arrays are finite and of the same, declared length."""
    if len(mz) != len(intensity) or declared not in (None, len(mz)):
        expected = "" if declared is None else f" where {declared} are declared"
        raise UnreadableError(
            f"it has {len(mz)} m/z values and {len(intensity)} intensities{expected}"
        )
    require_finite(mz, intensity)
