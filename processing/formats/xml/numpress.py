"""The three MS-Numpress codings (Teleman et al., Mol. Cell. Proteomics 13 (2014) 1537).

Decoded here so that a damaged array raises our own error and cannot bring a process down.
"""

import struct

import numpy as np
from numpy.typing import NDArray

from processing.errors import UnreadableError
from processing.numerics.arrays import Floats

# An integer is a head nibble and then its low nibbles. A head up to 8 counts the leading zero
# nibbles that are left out, and one above 8 counts leading 0xF nibbles, plus 8.
NIBBLES_AFTER = bytes(8 - head if head <= 8 else 16 - head for head in range(16))
DAMAGED = "a numpress array is damaged"


def decode_linear(raw: bytes) -> Floats:
    """Decode linear prediction: fixed-point values, all but two stored as second differences."""
    scale = _fixed_point(raw)
    if len(raw) < 16 and len(raw) not in (8, 12):
        raise UnreadableError(DAMAGED)
    first = np.frombuffer(raw[8:16], "<u4").astype(np.int64)
    if len(first) < 2:
        return first / scale
    steps = np.cumsum(np.append(first[1] - first[0], _integers(raw[16:]).view(np.int32)))
    return np.asarray(np.cumsum(np.append(first[0], steps)) / scale)


def decode_positive_integers(raw: bytes) -> Floats:
    """Decode positive integer compression: whole numbers in as few half bytes as they need."""
    return _integers(raw).astype(np.float64)


def decode_short_logged(raw: bytes) -> Floats:
    """Decode short logged floats: each 16-bit x stands for exp(x / scale) - 1."""
    scale = _fixed_point(raw)
    if len(raw) % 2:
        raise UnreadableError(DAMAGED)
    with np.errstate(over="ignore"):
        return np.asarray(np.expm1(np.frombuffer(raw[8:], "<u2") / scale))


def _fixed_point(raw: bytes) -> float:
    scale: float = struct.unpack(">d", raw[:8])[0] if len(raw) >= 8 else 0.0
    if not 1e-100 < scale < 1e100:
        raise UnreadableError(DAMAGED)
    return scale


def _integers(raw: bytes) -> NDArray[np.uint32]:
    packed = np.frombuffer(raw, np.uint8)
    nibbles = np.column_stack([packed >> 4, packed & 15]).ravel()
    lengths = nibbles.tobytes().translate(NIBBLES_AFTER.ljust(256))
    # Where each integer starts depends on all before it, so this one step cannot be vectorised.
    heads, position, end = [], 0, len(nibbles)
    while position < end:
        heads.append(position)
        position += 1 + lengths[position]
    # Only a last zero nibble, which is padding, may run over the end.
    if position > end and (heads.pop() != end - 1 or nibbles[-1]):
        raise UnreadableError(DAMAGED)
    starts = np.array(heads, dtype=np.intp)
    stored = np.frombuffer(lengths, np.uint8)[starts]
    filler = np.where(nibbles[starts] > 8, 15, 0)
    values = np.zeros(len(starts), dtype=np.uint32)
    for place in range(8):
        digit = np.where(place < stored, nibbles[np.minimum(starts + 1 + place, end - 1)], filler)
        values |= digit.astype(np.uint32) << np.uint32(4 * place)
    return values
