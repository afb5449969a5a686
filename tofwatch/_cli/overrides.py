"""What `reprocess` says where a spectrum is not analysed as its options ask."""

from collections.abc import Iterator
from typing import Any

import msgspec
from msgspec.structs import replace

from processing.model.method import Method
from processing.model.plan import Plan
from processing.model.result import Source


def override_notes(
    plan: Plan, source: Source, changes: dict[str, Any], has_method_file: bool
) -> Iterator[str]:
    """A note for a correction, and for a rule, row or correction that overrides an option.

    `changes` are what the options changed in the default method, shaped as its TOML.
    """
    if plan.correction_for(source):
        yield "the correction made on the page is kept"
    elif (unfit := plan.matching_correction(source)) and unfit.changes:
        yield "the correction made on the page is not applied, since it contradicts this method"
    rule = next((each.method for each in plan.rules if each.matches(source)), None)
    if rule and has_method_file:
        yield f"a rule's method {rule.name} is used in place of --method"
    steps = {
        f"a rule's method {rule.name if rule else ''}": rule or plan.default,
        "the plate sheet": replace(plan, corrections=()).method_for(source),
        "the correction": plan.method_for(source),
    }
    keys = [
        (table, key)
        for table in changes
        if isinstance(changes[table], dict)
        for key in changes[table]
    ]
    for table, key in keys:
        asked = _setting(plan.default, table, key)
        differing = [name for name, each in steps.items() if _setting(each, table, key) != asked]
        if "the correction" in differing:
            yield f"{differing[0]} overrides the option for {table}.{key}"


def _setting(method: Method, table: str, key: str) -> object:
    return (msgspec.to_builtins(getattr(method, table)) or {}).get(key)
