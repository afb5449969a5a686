"""TOML files to typed values, with errors that name the file and the key."""

import math
import re
import tomllib
from functools import cache
from pathlib import Path
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin

import msgspec

from processing.chemistry.formula import nearest_hint
from processing.errors import SettingsError
from processing.model.decoding import decode_text

T = TypeVar("T")


class Table(
    msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, repr_omit_defaults=True
):
    """A table of settings. A misspelt key is an error, not a silent default."""


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a TOML file. Raises SettingsError, naming the file, if it cannot be read."""
    try:
        return tomllib.loads(decode_text(path.read_bytes()))
    except OSError as error:
        raise SettingsError(f"{path}: {error.strerror}") from error
    except tomllib.TOMLDecodeError as error:
        hint = ""
        if re.search(r"Unescaped|hex value", str(error)):
            hint = "; put Windows paths in 'single quotes'"
        raise SettingsError(f"{path}: not valid TOML: {error}{hint}") from error


def convert(raw: dict[str, Any], kind: type[T], origin: str) -> T:
    """Check `raw` against `kind`. `origin` names the file in an error."""
    try:
        _require_finite(raw, "")
        return msgspec.convert(raw, kind)
    except msgspec.ValidationError as error:
        raise SettingsError(f"{origin}: {_explain(str(error), kind)}") from error
    except SettingsError as error:
        raise SettingsError(f"{origin}: {error}") from error


def convert_tables(owner: Table) -> None:
    """Check and convert the inner tables that a caller gave as dicts, or as anything else."""
    for key, kinds in _inner_tables(type(owner)).items():
        if not isinstance(value := getattr(owner, key), kinds):
            msgspec.structs.force_setattr(owner, key, convert(value, kinds[0], key))


@cache
def _inner_tables(kind: type[Table]) -> dict[str, tuple[type, ...]]:
    """For each key that holds a table: its type, and that of None if it is optional."""
    found = {
        key: get_args(each) if isinstance(each, UnionType) else (get_origin(each) or each,)
        for key, each in _fields(kind).items()
    }
    return {
        key: kinds
        for key, kinds in found.items()
        if isinstance(kinds[0], type) and issubclass(kinds[0], msgspec.Struct | dict)
    }


def _require_finite(value: object, key: str) -> None:
    if isinstance(value, dict):
        for name, item in value.items():
            _require_finite(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list | tuple) and not key.startswith("limits."):  # a range may be open
        for item in value:
            _require_finite(item, key)
    elif isinstance(value, float) and not math.isfinite(value):
        raise SettingsError(f"{key}: must be a finite number")


def _explain(message: str, kind: Any) -> str:
    problem, _, location = message.partition(" - at `$")
    key = location.strip(".`")
    for name in re.findall(r"[a-z_]\w*", key):
        kind = _fields(kind).get(name)
    if unknown := re.match(r"Object contains unknown field `(.*)`", problem):
        known = _fields(kind)
        hint = nearest_hint(unknown[1], known) or f"; the keys here are {', '.join(known)}"
        return f"unknown key {f'{key}.{unknown[1]}'.lstrip('.')}{hint}"
    if problem.startswith("Invalid enum value"):
        problem += f"; choose from {', '.join(map(str, get_args(kind)))}"
    return f"{key}: {problem}" if key else problem


def _fields(kind: Any) -> dict[str, Any]:
    """Keys and types of a table, also of one that is optional or in a list."""
    if isinstance(kind, type) and issubclass(kind, msgspec.Struct):
        return {field.encode_name: field.type for field in msgspec.structs.fields(kind)}
    return {key: value for part in get_args(kind) for key, value in _fields(part).items()}
