"""What a local worker is told at its start."""

import msgspec


class CurveKeys(msgspec.Struct, frozen=True):
    """A worker's own key pair and the coordinator's public key, as Z85 text."""

    public: bytes
    secret: bytes
    server: bytes


class Invitation(msgspec.Struct, frozen=True):
    """It comes as a line of JSON on standard input, since any user can read a command line."""

    keys: CurveKeys | None
    low_priority: bool
