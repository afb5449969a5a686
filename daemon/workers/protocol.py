"""The messages between the coordinator and a worker.

A message is two frames: the release that sent it, and MessagePack. Releases must be equal, so that
a result does not depend on which worker made it. A worker reports its state every heartbeat, which
also asks for work when it has none; so neither side has a conversation to lose track of.
"""

import msgspec

from processing.model.limits import MAX_FILE_BYTES, MAX_HEADER_BYTES
from processing.model.plan import Plan
from processing.model.result import Result
from processing.model.version import VERSION

GREETING = f"tofwatch {VERSION}".encode()
REFUSAL = b"tofwatch refuses"  # followed by a reason in plain text; the same in every release
HEARTBEAT_S = 0.5
MAX_JOB_BYTES = MAX_FILE_BYTES + 2 * MAX_HEADER_BYTES
MAX_ANSWER_BYTES = 256 << 20  # of one message
PART_BYTES = 1 << 20  # small enough not to hold back the heartbeats on a slow link
BYTES_PER_SECOND = 1e6  # the slowest that a worker is expected to receive and parse a file


class Report(msgspec.Struct, frozen=True, tag=True):
    """A worker's heartbeat.

    `lease` acknowledges a job, or asks for one if it is None. `done` counts its finished spectra.
    """

    name: str
    pid: int
    lease: str | None = None
    done: int = 0


class Part(msgspec.Struct, frozen=True, tag=True):
    """The next `PART_BYTES` of a job's results. The last ones come in its `Answer`."""

    lease: str
    results: list[Result]


class Answer(msgspec.Struct, frozen=True, tag=True):
    """A job's results that no `Part` held, and the time that reading and analysis took."""

    lease: str
    results: list[Result]
    read_s: float = 0.0
    analysis_s: float = 0.0


class Farewell(msgspec.Struct, frozen=True, tag=True):
    """The worker was told to stop, so its job is not to blame."""


class Assignment(msgspec.Struct, frozen=True, tag=True):
    """A job for a worker: a file's bytes and the methods. `timeout_s` is for each spectrum.

    With `only`, the spectra of any other index are passed over.
    """

    lease: str
    timeout_s: float
    plan: Plan
    path: str
    data: bytes
    header: bytes | None
    only: int | None = None


FromWorker = Report | Part | Answer | Farewell
from_worker: msgspec.msgpack.Decoder[FromWorker] = msgspec.msgpack.Decoder(FromWorker)
to_worker = msgspec.msgpack.Decoder(Assignment)


def pack(message: FromWorker | Assignment) -> list[bytes]:
    """The two frames of a message: this release, and the MessagePack."""
    return [GREETING, msgspec.msgpack.encode(message)]
