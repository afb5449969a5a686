"""The base of every part of a result."""

import msgspec


class Record(msgspec.Struct, frozen=True, kw_only=True):
    """A frozen part of a result."""
