"""Which method, and which calibrant spot, apply to a spectrum."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import PurePosixPath

import msgspec
from msgspec.structs import replace

from processing.errors import SettingsError
from processing.model.layers import Changes, with_changes
from processing.model.method import MassCorrection, Method
from processing.model.plate_sheet import Fault, PlateSheet, labelled_like, unlabelled
from processing.model.result import CalibrantDeclined, Result, Source
from processing.model.sheet_method import ROLES, by_row
from processing.model.spectrum import Metadata, Spectrum, seconds_since_1970
from processing.model.text import matches_pattern

SAME_RANGE = 1e-4  # relative; another range means other settings or another calibration


class Rule(msgspec.Struct, frozen=True):
    """A method for the spectra whose folder, sample and spot all match, in any letter case.

    An empty list of patterns matches everything.
    """

    method: Method
    folder: tuple[str, ...] = ()
    sample: tuple[str, ...] = ()
    spot: tuple[str, ...] = ()

    def matches(self, source: Source) -> bool:
        """Whether the rule applies to a spectrum from this source."""
        parent = str(PurePosixPath(source.path or "", source.member or "").parent)
        parent = f"/{_slashed(parent)}/"  # so that a drive letter is a folder like any other
        folders = tuple(f"*/{_slashed(pattern)}/*" for pattern in self.folder)
        tests = ((folders, parent), (self.sample, source.sample), (self.spot, source.spot))
        return all(
            not patterns or any(matches_pattern(text, each) for each in patterns)
            for patterns, text in tests
        )


def _slashed(path: str) -> str:
    return path.replace("\\", "/").strip("/")


class CalibrantSpot(msgspec.Struct, frozen=True):
    """The correction that a stored calibrant result gave. Times are in seconds since 1970."""

    seq: int
    measured_at: float
    valid_until: float
    mode: str | None
    mz_range: tuple[float, float]
    correction: MassCorrection
    polarity: str | None = None

    def contradicted_by(self, metadata: Metadata) -> CalibrantDeclined | None:
        """Why it cannot serve a spectrum that states another mode or polarity; else None."""
        if self.mode and metadata.mode and self.mode != metadata.mode:
            return CalibrantDeclined(self.seq, "mode")
        if self.polarity and metadata.polarity and self.polarity != metadata.polarity:
            return CalibrantDeclined(self.seq, "polarity")
        return None


class ChosenCalibrant(msgspec.Struct, frozen=True):
    """A spot that was picked as calibrant. It also serves what was measured from `since` on."""

    spot: CalibrantSpot
    since: float


class Correction(msgspec.Struct, frozen=True):
    """Changes for a file's spectrum of this `index`, else for a `sample` of `owner`, else all."""

    id: int
    changes: Changes
    index: int | None = None
    sample: str | None = None
    owner: str | None = None
    calibrant: ChosenCalibrant | None = None

    def matches(self, source: Source) -> bool:
        """Whether it is meant for a spectrum from this source.

        One that was made before a plate sheet named the sample or its owner still holds.
        """
        if self.sample is not None:
            names = [(source.sample, source.owner), (unlabelled(source).sample, None)]
            return (self.sample, self.owner) in names
        return self.index in (None, source.index)


class Plan(msgspec.Struct, frozen=True):
    """The methods and calibrant spots from which each spectrum gets its own.

    From weakest to strongest: the default, the first rule that matches, the row of the plate
    `sheet`, and the last of the `corrections` that matches. Where a file is analysed again with
    no sheet at hand, its spectra keep the rows of their `earlier` sources. `seen_at` stands in for
    a missing time of acquisition.
    """

    default: Method = Method()
    rules: tuple[Rule, ...] = ()
    calibrants: tuple[CalibrantSpot, ...] = ()
    seen_at: float = 0.0
    sheet: PlateSheet | None = None
    earlier: tuple[Source, ...] = ()
    corrections: tuple[Correction, ...] = ()

    @property
    def methods(self) -> list[Method]:
        """The default method, then that of each rule."""
        return [self.default, *(rule.method for rule in self.rules)]

    @property
    def has_calibrants(self) -> bool:
        """Whether any rule, or any row of the sheet, makes a spot a calibrant."""
        rows = self.sheet.rows if self.sheet else ()
        return any(rule.method.role == "calibrant" for rule in self.rules) or any(
            ROLES.get(row.settings.get("role", "").casefold()) == "calibrant" for row in rows
        )

    def label(self, source: Source) -> Source:
        """The source with what its row of the plate sheet says, which `method_for` then obeys."""
        if self.sheet:
            source = self.sheet.label(source)
        elif same := [each for each in self.earlier if _is_same_spectrum(each, source)]:
            source = labelled_like(source, same[0])
        if source.sheet is None:
            return source
        return replace(source, sheet=replace(source.sheet, fault=self._by_row(source)[1]))

    def method_for(self, source: Source) -> Method:
        """The method for a source that is labelled, as that of a result is."""
        correction = self.correction_for(source)
        return with_changes(self._by_row(source)[0], correction.changes if correction else {})

    def matching_correction(self, source: Source) -> Correction | None:
        """The strongest of the corrections that are meant for this source."""
        return next((each for each in self.corrections[::-1] if each.matches(source)), None)

    def correction_for(self, source: Source) -> Correction | None:
        """The same, unless it changes nothing or would make this source's method invalid."""
        if (found := self.matching_correction(source)) and (found.changes or found.calibrant):
            with suppress(SettingsError):
                with_changes(self._by_row(source)[0], found.changes)
                return found
        return None

    def chosen_calibrant(self, source: Source, spectrum: Spectrum) -> CalibrantSpot | None:
        """The spot that the source's correction picks, if it was measured then and in that way."""
        correction = self.correction_for(source)
        if not (correction and (chosen := correction.calibrant)):
            return None
        measured_at = seconds_since_1970(spectrum.metadata.acquired_at, self.seen_at)
        serves = chosen.since <= measured_at <= chosen.spot.valid_until
        return (
            chosen.spot if serves and not chosen.spot.contradicted_by(spectrum.metadata) else None
        )

    def methods_of(self, results: Iterable[Result]) -> list[Method]:
        """The methods with which this plan made these results, each once."""
        sources = {each.method: each.source for each in results}
        return [self.method_for(source) for source in sources.values()]

    def sheet_faults(self, sheet: PlateSheet) -> list[Fault]:
        """A sheet's own faults, and those of the rows that this plan's methods cannot take."""
        faults, ranges = list(sheet.faults), defaultdict(list)
        for row in (each for each in sheet.rows if len(each.spots) > 1):
            for spot in row.spots:
                ranges[spot].append(row)
        for row in (each for each in sheet.rows if each.settings):
            source = Source(
                path=sheet.path,
                member=row.file,
                sample=row.sample,
                spot=row.spots[0] if row.spots else None,
            )
            wider = (each for each in ranges[source.spot or ""] if len(each.spots) > len(row.spots))
            plan = replace(self, sheet=replace(sheet, rows=(row, *wider)))
            if (entry := plan.label(source).sheet) and entry.fault:
                faults.append(Fault(row.number, entry.fault))
        return sorted(faults, key=lambda each: each.row or 0)

    def _by_row(self, source: Source) -> tuple[Method, str | None]:
        method = next((rule.method for rule in self.rules if rule.matches(source)), self.default)
        if source.sheet is None or not source.sheet.settings:
            return method, None
        return by_row(method, source.sheet.settings, source.sample or "")

    def calibrant_for(self, spectrum: Spectrum, method: Method) -> CalibrantSpot | None:
        """The latest valid calibrant spot measured before the spectrum, and in the same way."""
        fitting = (
            each
            for each in self._valid_calibrants(spectrum, method)
            if each.mode == spectrum.metadata.mode
            and not each.contradicted_by(spectrum.metadata)
            and all(
                abs(own - other) <= SAME_RANGE * other
                for own, other in zip(
                    (spectrum.mz.min(), spectrum.mz.max()), each.mz_range, strict=True
                )
            )
        )
        return next(fitting, None)

    def declined_for(self, spectrum: Spectrum, method: Method) -> CalibrantDeclined | None:
        """The latest valid calibrant spot that was measured in another mode or polarity."""
        valid = self._valid_calibrants(spectrum, method)
        return next(filter(None, (each.contradicted_by(spectrum.metadata) for each in valid)), None)

    def _valid_calibrants(self, spectrum: Spectrum, method: Method) -> list[CalibrantSpot]:
        """Those that were valid when the spectrum was measured, the latest first."""
        if (
            method.role == "calibrant"
            or not method.processing.use_calibrant
            or not len(spectrum.mz)
        ):
            return []
        measured_at = seconds_since_1970(spectrum.metadata.acquired_at, self.seen_at)
        valid = (
            each for each in self.calibrants if each.measured_at <= measured_at <= each.valid_until
        )
        return sorted(valid, key=lambda each: -each.measured_at)


def _is_same_spectrum(one: Source, other: Source) -> bool:
    return (one.index, one.member) == (other.index, other.member)
