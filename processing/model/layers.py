"""Changes that are laid over a method for some spectra, as a plate sheet's row is."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import msgspec

from processing.chemistry.repeat_units import find_repeat_unit
from processing.errors import SettingsError
from processing.model.method import Method, method_from_json
from processing.model.tomlfile import convert

Changes = dict[str, Any]  # shaped as a method's TOML; None sets an optional key back to nothing
# The tables of a method that hold for its own polymer only.
POLYMER_TABLES = ("polymer", "reaction", "mass_bias", "certificate")


def with_changes(method: Method, changes: Changes) -> Method:
    """The method with these changes. Raises `SettingsError` if that is no valid method.

    Changes that name another polymer leave out what the method says of its own: ends, cations,
    reaction, mass bias and certificate.
    """
    if not changes:
        return method
    return _changed(msgspec.json.encode(method), msgspec.json.encode(changes))


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Changes:
    """Two sets of TOML tables as one, in which `changes` win key by key."""
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both_tables else value
    return result


@lru_cache(maxsize=512)
def _changed(method_json: bytes, changes_json: bytes) -> Method:
    """By way of JSON, since a method holds dicts and so cannot be a cache's key."""
    method, changes = method_from_json(method_json), msgspec.json.decode(changes_json)
    raw = msgspec.to_builtins(method)
    polymer = changes.get("polymer", {})
    if _is_another_polymer(method, polymer.get("repeat")):
        raw = {key: value for key, value in raw.items() if key not in POLYMER_TABLES}
        raw["processing"]["recalibrate"] &= bool(
            raw["calibrant"]["masses"]
            or changes.get("reaction", {}).get("product")
            or (polymer.get("end_groups") and polymer.get("cations"))
        )
    try:
        return convert(merged(raw, changes), Method, "")
    except SettingsError as error:
        raise SettingsError(str(error).removeprefix(": ")) from error


def _is_another_polymer(method: Method, repeat: object) -> bool:
    if not (isinstance(repeat, str) and (own := method.expected_unit)):
        return False
    try:
        return find_repeat_unit(repeat, method.library).formula != own.formula
    except SettingsError:
        return False  # the method's own check says what is wrong with it
