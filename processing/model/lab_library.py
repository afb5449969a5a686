"""A lab's own repeat units and ends, in a file that many methods share. See docs/naming.md.

The entries are copied into each method as it is loaded. So they reach remote workers with it, and
its digest covers them.
"""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from processing.chemistry.chain_ends import check_entry
from processing.chemistry.repeat_units import spelled_unit
from processing.errors import SettingsError
from processing.model.tomlfile import Table, convert, read_toml

KEY = "library"  # in a method or in the settings, the path of such a file


class LabLibrary(Table, frozen=True):
    """Names for units (a formula or SMILES), and for one end or both."""

    repeat_units: dict[str, str] = {}  # noqa: RUF012  (msgspec copies an empty default)
    end_group_names: dict[str, str] = {}  # noqa: RUF012

    def __post_init__(self) -> None:
        ends = self.end_group_names
        for name in ends:
            check_each(f"end_group_names.{name}", lambda each: check_entry(each, ends), [name])
        for name, text in self.repeat_units.items():
            check_each(f"repeat_units.{name}", spelled_unit, [text])

    def under(self, other: "LabLibrary") -> "LabLibrary":
        """The entries of both. Where both have a name, that of `other` counts."""
        return LabLibrary(
            self.repeat_units | other.repeat_units, self.end_group_names | other.end_group_names
        )


def load_library(path: str | Path | None) -> LabLibrary:
    """The entries in a TOML file; none without a path."""
    return convert(read_toml(Path(path)), LabLibrary, str(path)) if path else LabLibrary()


def with_entries(
    raw: dict[str, Any], folder: Path, origin: str, shared: LabLibrary | None = None
) -> dict[str, Any]:
    """A method's tables with the `shared` entries, then those of its `library`, then its own.

    The path of the library is relative to `folder`. `origin` names the method in an error.
    """
    raw, library = dict(raw), shared or LabLibrary()
    if (path := raw.pop(KEY, None)) is not None:
        if not isinstance(path, str | Path):
            raise SettingsError(f"{origin}: {KEY}: must be the path of a file")
        library = library.under(load_library(folder / path))
    for key in LabLibrary.__struct_fields__:
        if isinstance(own := raw.get(key, {}), dict):
            raw[key] = getattr(library, key) | own
    return raw


def check_each(key: str, parse: Callable[[str], object], texts: Iterable[str | None]) -> None:
    """Parse each text that is given, and name the setting `key` in any error."""
    for text in texts:
        try:
            if text is not None:
                parse(text)
        except SettingsError as error:
            raise SettingsError(f"{key}: {error}") from None
