"""The base of every part of a result."""

import msgspec

MAX_SHOWN = 4  # entries of a list in a repr; of a longer one only the number is given


class Record(msgspec.Struct, frozen=True, kw_only=True):
    """A frozen part of a result."""

    def __repr__(self) -> str:
        fields = (f"{name}={_brief(getattr(self, name))}" for name in self.__struct_fields__)
        return f"{type(self).__name__}({', '.join(fields)})"


def _brief(value: object) -> str:
    if isinstance(value, tuple) and len(value) > MAX_SHOWN:
        return f"<{len(value)} entries>"
    return repr(value)
