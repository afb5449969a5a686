"""The short ways to change a method, which the command line, the Python API and the page share."""

from typing import Any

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


def method_changes(**keywords: Any) -> dict[str, Any]:
    """What these keywords change in a method, shaped as its TOML. None changes nothing."""
    changes: dict[str, Any] = {}
    for keyword, value in keywords.items():
        if value is not None:
            changes.setdefault(TABLES[keyword], {})[keyword] = value
    return changes
