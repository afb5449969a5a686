"""A search that takes its measurements from spectra in an export folder, which it only reads."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import msgspec

from processing.errors import SettingsError, TofwatchError, UnreadableError
from processing.formats.acquisition import load_acquisition
from processing.formats.discovery import expand_paths
from processing.formats.sheets.sheet import blamed_on
from processing.model.record import Record
from processing.workflows.mass_bias.blends import Blend, spectrum_bias, tuning_score
from processing.workflows.mass_bias.inputs import (
    Spots,
    measure_parts,
    require_apart,
    require_chemistry,
)
from processing.workflows.settings_search.filtering import advance
from processing.workflows.settings_search.outcome import SearchOutcome, search_outcome
from processing.workflows.settings_search.plan import LETTERS, changed_part, follow_plan, read_plan
from processing.workflows.settings_search.search import checked_values, record
from processing.workflows.settings_search.state import (
    Measurement,
    Request,
    Values,
    load_state,
    save_state,
)

NAME = re.compile(r"(?<![a-z])tune[-_ ]?(\d{1,9})[-_ ]?([a-z]{3})(?![a-z])", re.ASCII | re.I)
CODE_LETTERS = "bcdfghkmnprstvwxz"  # none that looks like a digit, and no vowel to make a word
CORRECTION = re.compile(r"([^:]+):(.+)=([^=]+)")


class Wanted(Record, frozen=True):
    """A spectrum to acquire, and the name that its file or folder must hold."""

    name: str
    settings: Values


class SearchProgress(SearchOutcome, frozen=True):
    """The outcome so far, and what to acquire next."""

    acquire: tuple[Wanted, ...] = ()


def spectrum_name(request: Request) -> str:
    """Such as `tune-014-kpd`.

    The letters follow from the settings, so that neither a mistyped number nor a spectrum left
    from another search is taken for this one.
    """
    digest = hashlib.sha256(msgspec.json.encode(request, order="sorted")).digest()
    code = "".join(CODE_LETTERS[each % len(CODE_LETTERS)] for each in digest[:3])
    return f"tune-{request.number:03d}-{code}"


class FolderSearch:
    """The search that a plan describes, as far as it has come. Warnings go to `spots`."""

    def __init__(
        self, plan: Path, folder: Path, spots: Spots, also_written: Sequence[Path] = ()
    ) -> None:
        self.state = planned = read_plan(plan)
        self.state_file = plan.with_suffix(".state.json")
        self._folder, self._spots = folder, spots
        require_chemistry(spots.method)
        polymers = [planned.blend[each] for each in LETTERS]
        self._spans = [(each.mass_min, each.mass_max) for each in polymers]
        self._weights = tuple(each.weight for each in polymers)
        with blamed_on(f"{plan}: blend"):
            self._ends = [spots.method.read_ends(each.end_groups).reduced for each in polymers]
            require_apart(LETTERS, self._ends, self._spans)
        if not folder.is_dir():
            raise UnreadableError(f"{folder} is not a folder; name the one that spectra go to")
        for each in (self.state_file, *also_written):
            if each.resolve().is_relative_to(folder.resolve()):
                raise SettingsError(
                    f"{each} would be written into {folder}, which is only read; "
                    "keep the plan and the output outside it"
                )
        if self.state_file.exists() and (earlier := load_state(self.state_file)).measurements:
            if part := changed_part(earlier, planned):
                raise SettingsError(
                    f"{plan}: [{part}] differs from that of the search in {self.state_file}. "
                    "Change it back, or give the plan a new name to start a new search."
                )
            follow_plan(earlier, planned)
            self.state = earlier
        elif self.state_file.exists() and not changed_part(earlier, planned):
            planned.used = earlier.used
        advance(self.state)

    def correct(self, text: str) -> None:
        """Note, from `NAME:SETTING=VALUE`, a value that was used in place of the one asked."""
        try:
            if not (match := CORRECTION.fullmatch(text)):
                raise ValueError(text)
            setting, value = match[2].strip(), float(match[3])
        except ValueError:
            raise SettingsError(f"--used: {text!r} must read as tune-007-kpd:laser=31.5") from None
        state, request = self.state, self._request(match[1])
        if setting not in state.settings:
            raise SettingsError(f"--used: {setting!r} is not one of {', '.join(state.settings)}")
        values = state.used.get(request.number, request.settings) | {setting: value}
        state.used[request.number] = values = checked_values(state, values)
        self._revise(request, settings=values)

    def give_up(self, name: str) -> None:
        """Count a measurement as failed, whether it is still wanted or was read already."""
        request = self._request(name)
        if request in self.state.requests:
            record(self.state, Measurement(self._settings(request), None, request))
        else:
            self._revise(request, j=None, q_over_k0=None)

    def read_spectra(self) -> None:
        """Measure J in every wanted spectrum that has arrived. The state is saved after each."""
        state, files = self.state, self._files()
        save_state(state, self.state_file)
        self._warn_of_changes(files)
        tried: set[int] = set()
        while request := next((each for each in state.requests if each.number not in tried), None):
            tried.add(request.number)
            if measurement := self._measure(request, files.get(spectrum_name(request), [])):
                record(state, measurement)
                save_state(state, self.state_file)
        known = set(map(spectrum_name, self._requests()))
        if others := [paths[0] for name, paths in files.items() if name not in known]:
            more = f" and {len(others) - 1} more" if others[1:] else ""
            self._spots.warnings.append(
                f"{others[0]}{more}: This search has not asked for that name. Check its spelling."
            )

    def progress(self) -> SearchProgress:
        """The outcome so far, and the spectra that are still wanted."""
        wanted = (Wanted(spectrum_name(e), self._settings(e)) for e in self.state.requests)
        outcome = msgspec.structs.asdict(search_outcome(self.state))
        return SearchProgress(**outcome, acquire=tuple(wanted))

    def _requests(self) -> list[Request]:
        return [*(e.request for e in self.state.measurements if e.request), *self.state.requests]

    def _request(self, name: str) -> Request:
        match = NAME.search(name)
        for request in self._requests():
            if match and spectrum_name(request) == _plain(match):
                return request
        raise SettingsError(f"this search has not asked for a spectrum called {name!r}")

    def _settings(self, request: Request) -> Values:
        return self.state.used.get(request.number, request.settings)

    def _revise(self, request: Request, **changes: object) -> None:
        self.state.measurements = [
            msgspec.structs.replace(each, **changes) if each.request == request else each
            for each in self.state.measurements
        ]

    def _files(self) -> dict[str, list[Path]]:
        """The spectra in the folder by the name in their path, of which the innermost counts."""
        files = defaultdict(list)
        for path in expand_paths([self._folder]):
            if matches := list(NAME.finditer(self._label(path))):
                files[_plain(matches[-1])].append(path)
        return files

    def _label(self, path: Path) -> str:
        text = path.relative_to(self._folder).as_posix()
        return text.encode(errors="replace").decode()  # JSON holds no undecodable names

    def _measure(self, request: Request, paths: Sequence[Path]) -> Measurement | None:
        """From the first usable file. One that is not may be unfinished, so the request stays."""
        name, problems = spectrum_name(request), []
        for path in paths:
            try:
                measurement = self._score(request, path)
            except (TofwatchError, OSError) as error:
                problems.append(str(error).rstrip("."))
                continue
            if len(paths) > 1:
                self._spots.warnings.append(f"{len(paths)} spectra are {name}; {path} was used.")
            return measurement
        self._spots.warnings += [
            f"{each}. Acquire it again, or give it up with --failed {name}" for each in problems
        ]
        return None

    def _score(self, request: Request, path: Path) -> Measurement:
        digest = _digest(path)
        if same := [each.spectrum for each in self.state.measurements if each.sha256 == digest]:
            raise UnreadableError(f"{path} is a copy of {same[0]}")
        analysis = self._spots.analyse(path)
        with blamed_on(str(path)):
            parts = measure_parts(analysis, LETTERS, self._ends, self._spans, self._spots.blank)
        self._spots.note(path, parts)
        if _digest(path) != digest:
            raise UnreadableError(f"{path} changed while it was read")
        blend = Blend(self._label(path), parts, self._weights)
        j, bias = tuning_score(blend).j, spectrum_bias(blend)
        return Measurement(self._settings(request), j, request, bias, blend.label, digest)

    def _warn_of_changes(self, files: dict[str, list[Path]]) -> None:
        present = {self._label(path): path for paths in files.values() for path in paths}
        for each in self.state.measurements:
            if each.j is None or not each.request or not (path := present.get(each.spectrum or "")):
                continue
            try:
                has_changed = _digest(path) != each.sha256
            except (TofwatchError, OSError):
                has_changed = True
            if has_changed:
                self._spots.warnings.append(
                    f"{path} has changed since its J was taken. The old J stands; "
                    f"withdraw it with --failed {spectrum_name(each.request)}"
                )


def _plain(match: re.Match[str]) -> str:
    return f"tune-{int(match[1]):03d}-{match[2].lower()}"


def _digest(path: Path) -> str:
    return hashlib.sha256(load_acquisition(path).data).hexdigest()
