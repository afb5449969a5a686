"""A method as the TOML file that `--method` reads."""

from typing import Any

import msgspec
import tomli_w

from processing.model.method import Method


def method_toml(method: Method) -> str:
    """The keys in which the method differs from the default one."""
    return tomli_w.dumps(_changed(msgspec.to_builtins(method), msgspec.to_builtins(Method())))


def _changed(table: dict[str, Any], default: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _changed(value, default.get(key) or {}) if isinstance(value, dict) else value
        for key, value in table.items()
        if value != default.get(key)
    }
