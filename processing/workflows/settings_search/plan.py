"""The file in which a user says which settings to vary, and which blend is on the target."""

from pathlib import Path
from typing import Any

import msgspec

from processing.errors import SettingsError
from processing.formats.sheets.sheet import blamed_on
from processing.model.tomlfile import Table, convert, read_toml
from processing.workflows.settings_search.filtering import set_limit
from processing.workflows.settings_search.search import new_state
from processing.workflows.settings_search.state import Polymer, State, define_setting

LETTERS = "abc"


class _Setting(Table, frozen=True):
    min: float
    max: float
    step: float | None = None
    start: float | None = None
    uncertainty: float | None = None


class _Blend(Table, frozen=True):
    a: Polymer
    b: Polymer
    c: Polymer


class _Plan(Table, frozen=True):
    settings: dict[str, Any]
    blend: _Blend
    max_measurements: int | None = None


def read_plan(path: Path) -> State:
    """The search that a plan describes, before its first measurement."""
    plan = convert(read_toml(path), _Plan, str(path))
    given = {
        name: convert(each, _Setting, f"{path}: settings.{name}")
        for name, each in plan.settings.items()
    }
    with blamed_on(str(path)):
        settings = {k: define_setting(k, *msgspec.structs.astuple(v)) for k, v in given.items()}
        state = new_state(settings, plan.max_measurements)
    state.blend = msgspec.structs.asdict(plan.blend)
    for letter, polymer in state.blend.items():
        if polymer.mass_min >= polymer.mass_max:
            raise SettingsError(f"{path}: blend.{letter}: mass_min must be below mass_max")
    return state


def changed_part(state: State, planned: State) -> str | None:
    """The table of the plan that no longer agrees with a search under way, if there is one."""
    before, now = (
        {name: (s.min, s.max, s.step, s.start) for name, s in each.settings.items()}
        for each in (state, planned)
    )
    return "settings" if before != now else "blend" if state.blend != planned.blend else None


def follow_plan(state: State, planned: State) -> None:
    """Take over what may change during a search: the uncertainties and the limit."""
    state.settings = {name: planned.settings[name] for name in state.settings}
    set_limit(state, planned.max_measurements)
