"""What the server and the drawing process say to each other: MessagePack behind its length."""

import struct
from typing import Literal

import msgspec

LENGTH = struct.Struct("!Q")

Product = Literal["section", "preview", "zoom", "overlay", "csv", "mzml"]


class Order(msgspec.Struct, frozen=True):
    """Only an overlay is of more than one result. `low` and `high` bound a zoom."""

    product: Product
    seqs: tuple[int, ...]
    figure: str = ""
    low: float = 0.0
    high: float = 0.0


class Delivery(msgspec.Struct, frozen=True):
    """With a `refusal`, `body` is the reason."""

    body: bytes
    refusal: Literal["invalid", "gone", "failed"] | None = None


def framed(message: Order | Delivery) -> bytes:
    packed = msgspec.msgpack.encode(message)
    return LENGTH.pack(len(packed)) + packed
