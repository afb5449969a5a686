"""What the server and the rendering process say to each other: MessagePack behind its length."""

import struct
from typing import Literal

import msgspec

from processing.output.publication.options import FigureOptions

LENGTH = struct.Struct("!Q")

View = Literal[
    "section", "preview", "zoom", "peak", "distance", "kendrick", "overlay", "trend", "csv", "mzml"
]
FileView = Literal["figure", "report", "workbook"]


class RenderRequest(msgspec.Struct, frozen=True):
    """A view of the stored results `seqs`. Only an overlay, a trend or a file is of more than one.

    `figure` names the plot of a zoom or an overlay, or the quantity of a trend against `column`.
    `low` and `high` are the m/z that bound a zoom or a distance; a peak lies at `low`. `base` and
    `divisor` are those of a Kendrick plot. For the view `figure`, `figure` is the file's format,
    and `options` say what to draw.
    """

    view: View | FileView
    seqs: tuple[int, ...]
    figure: str = ""
    low: float = 0.0
    high: float = 0.0
    options: FigureOptions | None = None
    column: str | None = None
    base: str = ""
    divisor: int = 1


class RenderResponse(msgspec.Struct, frozen=True):
    """The HTML, JSON or file that was asked for. With a `refusal`, `body` is the reason."""

    body: bytes
    refusal: Literal["invalid", "gone", "failed"] | None = None


def framed(message: RenderRequest | RenderResponse) -> bytes:
    """The message as MessagePack, behind its length in bytes."""
    packed = msgspec.msgpack.encode(message)
    return LENGTH.pack(len(packed)) + packed
