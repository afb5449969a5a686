"""Which method, and which calibrant spot, apply to a spectrum."""

from pathlib import PurePosixPath

import msgspec

from processing.model.method import MassCorrection, Method
from processing.model.result import CalibrantDeclined, Source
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
        parent = f"{PurePosixPath(source.path or '', source.member or '').parent}/"
        folders = tuple(f"*/{pattern.strip('/')}/*" for pattern in self.folder)
        tests = ((folders, parent), (self.sample, source.sample), (self.spot, source.spot))
        return all(
            not patterns or any(matches_pattern(text, each) for each in patterns)
            for patterns, text in tests
        )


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


class Plan(msgspec.Struct, frozen=True):
    """The methods and calibrant spots from which each spectrum gets its own.

    The first rule that matches wins. `seen_at` stands in for a missing time of acquisition.
    """

    default: Method = Method()
    rules: tuple[Rule, ...] = ()
    calibrants: tuple[CalibrantSpot, ...] = ()
    seen_at: float = 0.0

    @property
    def methods(self) -> list[Method]:
        """The default method, then that of each rule."""
        return [self.default, *(rule.method for rule in self.rules)]

    @property
    def has_calibrants(self) -> bool:
        """Whether any rule makes a spot a calibrant."""
        return any(rule.method.role == "calibrant" for rule in self.rules)

    def method_for(self, source: Source) -> Method:
        """The method of the first rule that matches the source, or else the default."""
        return next((rule.method for rule in self.rules if rule.matches(source)), self.default)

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
