"""The short ways to change a method, which the command line, the Python API and the page share."""

from typing import TYPE_CHECKING, Any

from processing.errors import SettingsError

if TYPE_CHECKING:  # the command line's help must not wait for the chemistry to be imported
    from processing.model.method import Method

Keywords = dict[str, Any]

# The table of a method in which each keyword lies.
TABLES = {
    "repeat": "polymer",
    "comonomer": "polymer",
    "end_groups": "polymer",
    "cations": "polymer",
    "product": "reaction",
    "starting_material": "reaction",
    "by_product": "reaction",
    "mz_min": "processing",
    "mz_max": "processing",
    "recalibrate": "processing",
}
LISTS = ("end_groups", "cations", "starting_material", "by_product")
# What the page may correct: each keyword's table, its key there, and the value that says nothing.
CORRECTABLE: dict[str, tuple[str, str, object]] = {
    **{keyword: (table, keyword, None) for keyword, table in TABLES.items()},
    **{keyword: (TABLES[keyword], keyword, ()) for keyword in LISTS},
    "recalibrate": ("processing", "recalibrate", False),
    "calibrant_masses": ("calibrant", "masses", ()),
}


def method_changes(**keywords: Any) -> dict[str, Any]:
    """What these keywords change in a method, shaped as its TOML. None changes nothing."""
    changes: dict[str, Any] = {}
    for keyword, value in keywords.items():
        if value is not None:
            changes.setdefault(TABLES[keyword], {})[keyword] = value
    return changes


def correction_changes(keywords: Keywords) -> dict[str, Any]:
    """What a correction changes in a method, shaped as its TOML. None takes a setting away.

    `calibrant`, the number of a result, is no setting and is left out.
    """
    changes: dict[str, Any] = {}
    for keyword, value in keywords.items():
        if keyword == "calibrant":
            continue
        if keyword not in CORRECTABLE:
            raise SettingsError(f"{keyword!r} is not one of {', '.join(CORRECTABLE)}, calibrant")
        table, key, nothing = CORRECTABLE[keyword]
        is_one_of_many = isinstance(value, str) and nothing == ()
        changes.setdefault(table, {})[key] = (
            nothing if value is None else [value] if is_one_of_many else value
        )
    return changes


def keywords_of(method: "Method") -> Keywords:
    """The method's value for each keyword of a correction."""
    found: Keywords = {}
    for keyword, (table, key, nothing) in CORRECTABLE.items():
        value = getattr(getattr(method, table), key)
        found[keyword] = (
            ([value] if isinstance(value, str) else [*value]) if nothing == () else value
        )
    return found
