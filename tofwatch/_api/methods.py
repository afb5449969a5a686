"""A method from whatever a caller gives: nothing, a file, a dict or a `Method`, and keywords."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict, TypeVar, Unpack

import msgspec
import numpy as np

from processing.chemistry.formula import nearest_hint
from processing.errors import SettingsError
from processing.model import method as methods
from processing.model.keywords import LISTS, TABLES, method_changes
from processing.model.lab_library import load_library, with_entries
from processing.model.layers import merged
from processing.model.method import Method as Method
from processing.model.tomlfile import convert

FilePath = str | os.PathLike[str]
MethodLike = Method | FilePath | Mapping[str, Any] | None
Texts = str | Sequence[str]
F = TypeVar("F", bound=Callable[..., object])

KEYWORDS = (*TABLES, "input", "library")


class MethodOptions(TypedDict, total=False):
    """The types of `KEYWORDS`, the command line's options that change a method."""

    repeat: str | None
    comonomer: str | None
    end_groups: Texts | None
    cations: Texts | None
    product: str | None
    starting_material: Texts | None
    by_product: Texts | None
    mz_min: float | None
    mz_max: float | None
    recalibrate: bool | None
    input: Mapping[str, Any] | None
    library: FilePath | None


def names_method_options(function: F) -> F:
    """Spell out `**options` in the function's signature, for help and for tab completion."""
    signature = inspect.signature(function)
    parameters = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    parameters += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
        for name in KEYWORDS
        if name not in signature.parameters
    ]
    vars(function)["__signature__"] = signature.replace(parameters=parameters)
    return function


@names_method_options
def load_method(source: MethodLike = None, **options: Unpack[MethodOptions]) -> Method:
    """A method from a TOML file or a dict of the same shape, changed by the keywords.

    With no `source` it is the built-in one. Raises `SettingsError` for any mistake.
    """
    return method_of(source, options, load_method)


def method_of(
    given: object, options: Mapping[str, object], caller: Callable[..., object]
) -> Method:
    """The method that the arguments of `caller` describe. Its own keywords help to name a slip."""
    for keyword in options:
        if keyword not in KEYWORDS:
            raise SettingsError(_unknown(keyword, inspect.signature(caller).parameters))
    values = {key: plain(value) for key, value in options.items()}
    values |= {key: [values[key]] for key in LISTS if isinstance(values.get(key), str)}
    library, reading = values.pop("library", None), values.pop("input", None)
    shared = load_library(path_of(library, "library")) if library is not None else None
    if isinstance(given, str | os.PathLike):
        method = methods.load_method(path_of(given, "method"), shared)
    elif isinstance(given, Method) and shared is None:
        method = given
    elif given is None or isinstance(given, Mapping | Method):
        tables = with_entries(plain(given or {}), Path(), "method", shared)
        method = convert(tables, Method, "method")
    else:
        raise SettingsError(f"method must be a Method, a path or a dict, not {_kind(given)}")
    return changed(method, method_changes(**values) | ({"input": reading} if reading else {}))


def changed(method: Method, changes: Mapping[str, Any]) -> Method:
    """The method with these tables laid over its own, key by key."""
    if not changes:
        return method
    # The tables that stay at their defaults are left out, and so stay out of the method's repr.
    defaults = msgspec.to_builtins(Method())
    own = {key: each for key, each in msgspec.to_builtins(method).items() if each != defaults[key]}
    return convert(merged(own, changes), Method, "method")


def path_of(given: object, name: str) -> Path:
    """The argument `name` as a path. A leading ~ is the home folder, since no shell has read it."""
    if not isinstance(given, str | bytes | os.PathLike):
        raise SettingsError(f"{name} must be a path, not {_kind(given)}")
    if "\0" in (text := os.fsdecode(given)):
        raise SettingsError(f"{name} holds a null character; write a Windows path as r'C:\\data'")
    return Path(text if os.path.lexists(text) else os.path.expanduser(text))  # noqa: PTH111  (never raises)


def optional_path(given: object, name: str) -> Path | None:
    """The same for an argument that may be None."""
    return None if given is None else path_of(given, name)


def plain(value: Any) -> Any:
    """A value as TOML would hold it: without numpy's types, tuples, paths and records."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, msgspec.Struct):
        return msgspec.to_builtins(value)
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    return [plain(each) for each in value] if isinstance(value, Iterable) else value


def _unknown(keyword: str, known: Iterable[str]) -> str:
    problem, names = f"unknown keyword {keyword!r}", [each for each in known if each != "self"]
    if keyword == "polymer":
        return f"{problem}; did you mean 'repeat'?"
    defaults = msgspec.to_builtins(Method())
    if keyword in defaults:
        return f"{problem}; it belongs in the method, as method={{{keyword!r}: ...}}"
    for table, keys in defaults.items():
        if isinstance(keys, dict) and keyword in keys:
            example = f"{{{table!r}: {{{keyword!r}: ...}}}}"
            return f"{problem}; it belongs in the method, as method={example}"
    return problem + (nearest_hint(keyword, names) or f"; choose from {', '.join(names)}")


def _kind(value: object) -> str:
    return "None" if value is None else f"of type {type(value).__name__}"
